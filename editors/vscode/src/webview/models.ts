/** The models panel. */
import type { BUTTON_COMMANDS, Board, BoardUpdate, Heading, Models, Status } from "../protocol";
import { button, counted, element, note, send } from "./dom";
import { list, showModels } from "./list";
import { drawViews, svgOnShow } from "./picture";
import { closeMenu, explanationTree, unstableMark } from "./questions";

const KINDS = { grid: "Grid", graph: "Graph", timeline: "Timeline", table: "Tables" };

const summary = element("h1", "", "Solving…");
const controls = element("div", "toolbar");
const running = element("span", "running");
const banner = element("p", "banner");
const content = element("main", "");
/** The last answer for a text without errors, and what it looked like. */
let shown: { board: Board; json: string } | undefined;
/** For each document, whether the user chose the list of all models or a picture. */
const prefersList = new Map<string, boolean>();

function command(name: (typeof BUTTON_COMMANDS)[number], label: string, title: string): HTMLElement {
  return button(`link ${name}`, label, title, () => send({ kind: "command", name }));
}

function stepper({ models, exhausted, stable }: Models, model: number): HTMLElement {
  const count = models.length;
  const step = (className: string, label: string, title: string, by: number): HTMLElement => {
    const arrow = button(`arrow ${className}`, label, title, () =>
      send({ kind: "select", model: (model + by) % count }),
    );
    arrow.ariaLabel = title;
    return arrow;
  };
  const position = element("span", "position", `Model ${model + 1} of ${count}${exhausted ? "" : "+"}`);
  const parts =
    count > 1
      ? [step("previous", "‹", "Previous model", count - 1), position, step("next", "›", "Next model", 1)]
      : [position];
  return element("span", "stepper", ...parts, stable[model] === false ? unstableMark(model) : "");
}

function programPicker({ programs }: Board): HTMLElement | string {
  if (programs.length < 2) {
    return "";
  }
  const picker = element(
    "select",
    "program",
    ...programs.map(({ name, active }) => new Option(name, name, active, active)),
  );
  picker.selectedIndex = programs.findIndex(({ active }) => active);
  picker.ariaLabel = picker.title = "The program that this file is solved in";
  picker.addEventListener("input", () => send({ kind: "program", name: picker.value }));
  return picker;
}

function searchButtons({ models, exhausted, timedOut, total }: Models): HTMLElement[] {
  if (timedOut) {
    return [command("solveOn", "Solve on", "Search again, without the time limit")];
  }
  if (exhausted || models.length === 0) {
    return [];
  }
  const more = command("moreModels", "More models", "List twice as many");
  return total?.exact ? [more] : [more, command("countModels", "Count all", "Count the models without listing them")];
}

function assumptionList({ assumptions }: Models): HTMLElement | string {
  const chips = assumptions.map(({ atom, value }) => {
    const undo = button("undo", "×", "Undo this assumption", () => send({ kind: "assume", atom, value: null }));
    undo.ariaLabel = `Undo the assumption on ${atom}`;
    return element("span", "assumption", element("code", "", value ? atom : `not ${atom}`), undo);
  });
  const all = chips.length > 1 ? command("clearAssumptions", "Undo all", "") : "";
  return chips.length > 0 ? element("div", "assumptions", "What if", ...chips, all) : "";
}

/** A model whose atoms have no arguments makes no picture, so the list is the better start. */
function showsList({ uri, pictures }: Board): boolean {
  return prefersList.get(uri) ?? (pictures.views[0]?.id ?? "table") === "table";
}

function tabs(board: Board, model: number): HTMLElement {
  const { views, drawn } = board.pictures;
  const isList = showsList(board);
  const tab = (label: string, title: string, isSelected: boolean, view?: Heading): HTMLElement => {
    const node = button("tab", label, title, () => {
      prefersList.set(board.uri, !view);
      if (view && !drawn.some(({ id }) => id === view.id)) {
        send({ kind: "view", id: view.id });
        forceRender();
      } else {
        render(board);
      }
    });
    node.role = "tab";
    node.ariaSelected = String(isSelected);
    return node;
  };
  const firstTable = views.find(({ kind }) => kind === "table");
  const pictures = views.filter((view) => view.kind !== "table" || view === firstTable);
  const nodes = pictures.map((view) => {
    const hasTwin = pictures.some((other) => other !== view && other.kind === view.kind);
    const label = hasTwin ? `${KINDS[view.kind]}: ${view.title.replace(/\(.*/, "")}` : KINDS[view.kind];
    return tab(label, view.kind === "table" ? "" : view.title, !isList && drawn.some(({ id }) => id === view.id), view);
  });
  const row = element("div", "tabs", ...nodes, tab("All models", "The atoms of all listed models", isList));
  row.role = "tablist";
  const copy = button("link copy", "Copy as facts", `Copy model ${model + 1}`, () => send({ kind: "copy", model }));
  const save = button("link save", "Save", "Save as SVG", () => send({ kind: "save", svg: svgOnShow() ?? "" }));
  return element("nav", "", row, element("span", "exports", copy, isList ? "" : save));
}

function remarks({ models: { status, models, costs, needsInput }, pictures: { changes, notes } }: Board): string[] {
  if (needsInput.length > 0) {
    return ["This program lacks input. To name the file that has it, write a line such as: %@ with instance.lp"];
  }
  if (models.length === 0 && notes.length > 0) {
    return notes;
  }
  if (models.length === 0) {
    return { unknown: ["A limit stopped the search."], error: ["The Problems view says why."] }[status as string] ?? [];
  }
  const parts = costs.length > 0 ? [`Cost: ${costs.join(", ")}.`] : [];
  if (changes && changes.added + changes.removed > 0) {
    const removed = changes.removed.toLocaleString("en");
    parts.push(`The last edit added ${counted(changes.added, "atom")} and removed ${removed}, shown or not.`);
  }
  return [parts.join(" "), ...notes].filter(Boolean);
}

function render(board: Board): void {
  const { models, pictures, explanation } = board;
  const focused = document.hasFocus() ? document.activeElement?.className : undefined;
  closeMenu();
  const model = pictures.model;
  const position = model === null ? "" : stepper(models, model);
  controls.replaceChildren(position, ...searchButtons(models), running, programPicker(board));
  const close = model === null ? undefined : () => send({ kind: "why", question: null });
  const tree = explanation && explanationTree(explanation, close);
  let view: HTMLElement[] = [];
  if (model !== null) {
    showModels(models);
    view = [tabs(board, model), showsList(board) ? list : drawViews(pictures.drawn, model)];
  }
  content.replaceChildren(
    assumptionList(models),
    ...view.slice(0, 1),
    ...remarks(board).map(note),
    ...view.slice(1),
    tree ?? "",
  );
  tree?.classList.toggle("docked", model !== null);
  // Stepping through the models by keyboard must survive the new picture.
  if (typeof focused === "string" && focused.startsWith("arrow")) {
    controls.getElementsByClassName(focused)[0]?.closest("button")?.focus();
  }
}

function forceRender(): void {
  if (shown) {
    shown.json = "";
  }
}

function showWork(work: Status | undefined): void {
  if (!work) {
    running.replaceChildren();
  } else if (running.childElementCount === 0) {
    running.append(element("span", "count"), command("stop", "Stop", "Keep what has been found so far"));
  }
  running.firstElementChild?.replaceChildren(work?.total ? `${counted(work.total.count, "model")} so far` : "");
}

function receive({ file, data, problem, work }: BoardUpdate): void {
  showWork(work);
  document.body.ariaBusy = String(!data && !problem);
  if (!data && !problem) {
    return;
  }
  summary.replaceChildren(data?.models.summary ?? "", element("span", "file", file));
  // While a rule is half typed, the last good models stay.
  const isStale =
    data?.models.status === "error" && shown?.board.uri === data.uri && shown.board.models.status !== "error";
  document.body.classList.toggle("stale", isStale);
  content.inert = controls.inert = isStale;
  banner.textContent = isStale ? "From before the edit" : "";
  if (!data) {
    shown = undefined;
    controls.replaceChildren(running);
    content.replaceChildren(note(problem ?? ""));
  } else if (!isStale) {
    const json = JSON.stringify({ ...data, models: { ...data.models, groundSeconds: 0 } });
    if (json !== shown?.json) {
      shown = { board: data, json };
      render(data);
    }
  }
}

controls.append(running);
document.body.append(element("header", "", summary, controls, banner), content);
window.addEventListener("message", ({ data }: MessageEvent<BoardUpdate>) => receive(data));
send({ kind: "ready" });
