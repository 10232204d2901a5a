/** All listed models as atoms, with a filter and a comparison of two. */
import type { Models } from "../protocol";
import { byPredicate, matcher, shared } from "./atoms";
import { button, counted, element, note, send } from "./dom";
import { questionable, unstableMark } from "./questions";

/** Atoms of one predicate, and models, to draw before the user asks for more. */
const ATOMS = 60;
const CARDS = 50;

const order = new Intl.Collator("en", { numeric: true });
const filter = element("input", "filter");
const pickers = [element("select", "first"), element("select", "second")] as const;
const compare = element("span", "compare", "Compare", pickers[0], "with", pickers[1]);
const toolbar = element("div", "toolbar", filter, compare);
const content = element("div", "");
let latest: Models | undefined;

export const list = element("div", "list", toolbar, content);

export function showModels(models: Models): void {
  latest = models;
  fillPickers(models.models.length);
  render();
}

/** The first `step` items, and a button that adds more. */
function batches<T>(items: T[], step: number, draw: (item: T) => HTMLElement): HTMLElement[] {
  const nodes = items.slice(0, step).map(draw);
  if (items.length > step) {
    const more = button("link", `${items.length - step} more`, "Show more", () =>
      more.replaceWith(...batches(items.slice(step), Math.min(step * 4, 2000), draw)),
    );
    nodes.push(more);
  }
  return nodes;
}

function card(
  className: string,
  heading: (Node | string)[],
  atoms: string[],
  model: number,
  ifEmpty = "",
): HTMLElement {
  const drawAtom = (atom: string): HTMLElement =>
    questionable(element("button", "atom", atom), { atoms: [atom] }, model);
  const rows = [...byPredicate(atoms.filter(matcher(filter.value)))].flatMap(([predicate, group]) => [
    button("predicate", predicate, "Show only this predicate", () => {
      filter.value = filter.value === predicate || predicate === "terms" ? "" : predicate;
      render();
    }),
    element(
      "div",
      "atoms",
      ...batches(
        group.sort((a, b) => order.compare(a, b)),
        ATOMS,
        drawAtom,
      ),
    ),
  ]);
  const empty = note(atoms.length > 0 ? "Nothing matches the filter." : ifEmpty);
  const body = rows.length > 0 ? element("div", "rows", ...rows) : empty;
  return element("section", `card ${className}`, element("h2", "", ...heading), body);
}

function listing({ models, exhausted, selected, stable }: Models): HTMLElement[] {
  const common = models.length > 1 ? shared(models) : new Set<string>();
  const cards = batches([...models.entries()], CARDS, ([index, model]) => {
    const shown = index === selected;
    const toggle = button("link select", shown ? "Shown in hints" : "Show in hints", "", () =>
      send({ kind: "select", model: shown ? null : index }),
    );
    toggle.setAttribute("aria-pressed", String(shown));
    const title = element("span", "", `Model ${index + 1}`, stable[index] === false ? unstableMark(index) : "");
    const own = model.filter((atom) => !common.has(atom));
    const ifEmpty = common.size > 0 ? "No further atom." : "No shown atom holds.";
    return card(shown ? "model selected" : "model", [title, toggle], own, index, ifEmpty);
  });
  const title = exhausted ? "In every model" : `In all ${models.length} models listed`;
  return [...common].some(matcher(filter.value)) ? [card("common", [title], [...common], 0), ...cards] : cards;
}

function difference(models: string[][], first: number, second: number): HTMLElement[] {
  const common = shared([models[first] ?? [], models[second] ?? []]);
  const only = (className: string, index: number): HTMLElement => {
    const atoms = (models[index] ?? []).filter((atom) => !common.has(atom));
    return card(className, [`Only in model ${index + 1}`], atoms, index, "Nothing.");
  };
  return [only("removed", first), only("added", second), card("common", ["In both"], [...common], first, "Nothing.")];
}

function render(): void {
  if (!latest) {
    return;
  }
  const { models, sizes } = latest;
  compare.hidden = models.length < 2;
  const first = pickers[0].selectedIndex;
  const second = pickers[1].selectedIndex - 1;
  const cards = second < 0 || compare.hidden ? listing(latest) : difference(models, first, second);
  const cut = models.findIndex((model, index) => model.length < (sizes[index] ?? 0));
  const remark = `Only the first ${counted(models[cut]?.length ?? 0, "atom")} of each model are listed and compared.`;
  content.replaceChildren(
    cut < 0 ? "" : note(`${remark} Model ${cut + 1} has ${counted(sizes[cut] ?? 0, "atom")}.`),
    ...cards,
  );
}

/** Keeps the two choices while there are that many models. */
function fillPickers(count: number): void {
  const numbers = Array.from({ length: count }, (_, index) => String(index + 1));
  pickers.forEach((picker, side) => {
    const chosen = picker.value;
    const labels = side === 0 ? numbers : ["–", ...numbers];
    picker.replaceChildren(...labels.map((label) => new Option(label, label, false, label === chosen)));
  });
}

filter.type = "search";
filter.placeholder = filter.ariaLabel = "Filter by predicate";
pickers[0].ariaLabel = "First model to compare";
pickers[1].ariaLabel = "Second model to compare";
toolbar.addEventListener("input", render);
