/** One view of a model: the server's SVG with a slider for its steps, or sortable tables. */
import type { Drawn, Frame, Spot, Table } from "../protocol";
import { drawWithGraphviz } from "./clingraph";
import { button, element, note } from "./dom";
import { closeMenu, questionable } from "./questions";
import { parseSvg } from "./svg";

const order = new Intl.Collator("en", { numeric: true });
/** By the id of the view, so that they last through edits. */
const steps = new Map<string, number>();
const sortings = new Map<string, { column: number; sign: number }>();
let onShow: string | undefined;

/** The SVG of the picture on show, or of the first table. */
export function svgOnShow(): string | undefined {
  return onShow;
}

function compareValues(a: string, b: string): number {
  const difference = Number(a) - Number(b);
  return Number.isNaN(difference) ? order.compare(a, b) : difference;
}

function sortableTable(view: Drawn, { columns, rows }: Table, model: number): HTMLElement {
  const { column, sign } = sortings.get(view.id) ?? { column: -1, sign: 1 };
  const header = columns.map((name, index) => {
    const sort = button("", name, "Sort by this column", () => {
      sortings.set(view.id, { column: index, sign: index === column ? -sign : 1 });
      const sorted = sortableTable(view, { columns, rows }, model);
      table.replaceWith(sorted);
      sorted.querySelectorAll("button")[index]?.focus();
    });
    const cell = element("th", "", sort);
    cell.ariaSort = index !== column ? "none" : sign > 0 ? "ascending" : "descending";
    return cell;
  });
  const sorted = [...rows].sort((a, b) => sign * compareValues(a.values[column] ?? "", b.values[column] ?? ""));
  const lines = sorted.map((row) => {
    const marks = [row.changed && "changed", row.certainty].filter(Boolean).join(", ");
    const cells = row.values.map((value) => element("td", /^-?\d+$/.test(value) ? "number" : "", value));
    const line = element("tr", row.changed ? "changed" : "", ...cells, marks ? element("td", "marks", marks) : "");
    return questionable(line, row, model);
  });
  const head = element("thead", "", element("tr", "", ...header));
  const table = element("table", "", element("caption", "", view.title), head, element("tbody", "", ...lines));
  return table;
}

function ownPicture(frame: Frame, model: number): Node {
  const picture = parseSvg(frame.content);
  for (const group of picture?.querySelectorAll<SVGElement>("[data-atoms], [data-absent]") ?? []) {
    const [atoms, absent] = [group.dataset.atoms, group.dataset.absent].map(
      (list) => JSON.parse(list ?? "[]") as string[],
    );
    const spot: Spot = { atoms, absent, terms: group.dataset.terms === "true" };
    group.role = "button";
    group.ariaLabel = atoms?.join(" ") || `not ${absent?.[0]}`;
    questionable(group, spot, model);
  }
  picture?.classList.add("own");
  return picture ?? note("The picture cannot be shown.");
}

/** A picture shrinks to fit the panel, but not until its text is too small to read. */
function fit(canvas: HTMLElement): void {
  const picture = canvas.querySelector("svg");
  if (picture) {
    const { width, height } = picture.viewBox.baseVal;
    picture.style.minWidth = `${Math.min(0.7 * width, picture.matches(".graphviz") ? 300 : Infinity)}px`;
    picture.style.width = `min(${1.2 * width}px, max(${0.7 * width}px, ${width / height} * var(--room)))`;
  }
}

function film(view: Drawn, model: number): HTMLElement {
  const canvas = element("div", "canvas");
  const slider = element("input", "slider");
  const label = element("output", "");

  function show(): void {
    const frame = view.frames[slider.valueAsNumber];
    if (!frame) {
      return;
    }
    closeMenu();
    steps.set(view.id, slider.valueAsNumber);
    label.value = slider.ariaValueText = `step ${frame.step}`;
    onShow = frame.content;
    const place = (...nodes: Node[]): void => {
      canvas.replaceChildren(...nodes);
      fit(canvas);
    };
    if (frame.dot === undefined) {
      place(ownPicture(frame, model));
      return;
    }
    const isCurrent = (): boolean => onShow === frame.content && canvas.isConnected;
    drawWithGraphviz(frame.dot).then(
      ({ picture, text }) => {
        if (isCurrent()) {
          place(picture);
          onShow = text;
        }
      },
      (error: unknown) => isCurrent() && place(note(`Graphviz failed: ${String(error)}`), ownPicture(frame, model)),
    );
  }

  Object.assign(slider, { type: "range", min: 0, max: view.frames.length - 1, ariaLabel: "Step" });
  slider.valueAsNumber = steps.get(view.id) ?? 0;
  slider.addEventListener("input", show);
  show();
  return element("div", "", view.frames.length > 1 ? element("label", "steps", slider, label) : "", canvas);
}

export function drawViews(views: Drawn[], model: number): HTMLElement {
  onShow = views[0]?.frames[0]?.content;
  const drawn = views.map((view) => {
    const table = view.frames[0]?.table;
    const body = table ? (table.rows.length > 0 ? sortableTable(view, table, model) : "") : film(view, model);
    return element("figure", view.kind, ...view.notes.map(note), body);
  });
  return element("div", "figures", ...drawn);
}
