/** The menu that a click on a cell, edge or atom opens, and the tree that answers "Why?". */
import type { Explanation, FromWebview, Line, Spot } from "../protocol";
import { button, element, send } from "./dom";

const menu = element("div", "menu");
let opener: Element | undefined;

export function closeMenu(): void {
  opener?.classList.remove("asked");
  opener = undefined;
  menu.remove();
}

function row(atom: string, holds: boolean, model: number): HTMLElement {
  const act = (className: string, label: string, title: string, message: FromWebview): HTMLElement =>
    button(`link ${className}`, label, title, () => {
      closeMenu();
      send(message);
    });
  return element(
    "div",
    holds ? "holds" : "absent",
    element("code", "", atom),
    act("why", holds ? "Why?" : "Why not?", "", { kind: "why", question: { atom, model } }),
    act("assume", "Assume", "What if it were true in every model?", { kind: "assume", atom, value: true }),
    act("forbid", "Forbid", "What if it were true in no model?", { kind: "assume", atom, value: false }),
    act("rule", "Rule", "Go to the rule that can derive it", { kind: "atom", atom }),
  );
}

function termRow(term: string): HTMLElement {
  return element(
    "div",
    "holds",
    element("code", "", term),
    element("span", "term", "Shown, but not an atom of the program"),
  );
}

function openMenu(target: Element, { atoms = [], absent = [], terms }: Spot, model: number): void {
  closeMenu();
  opener = target;
  target.classList.add("asked");
  menu.replaceChildren(
    ...atoms.map((atom) => (terms ? termRow(atom) : row(atom, true, model))),
    ...absent.map((atom) => row(atom, false, model)),
  );
  document.body.append(menu);
  const box = target.getBoundingClientRect();
  const { clientWidth, clientHeight } = document.documentElement;
  const fitsBelow = box.bottom + menu.offsetHeight + 8 < clientHeight;
  menu.style.left = `${Math.max(4, Math.min(box.left, clientWidth - menu.offsetWidth - 8))}px`;
  menu.style.top = `${fitsBelow ? box.bottom + 4 : Math.max(4, box.top - menu.offsetHeight - 4)}px`;
  menu.querySelector("button")?.focus();
}

/** Makes a click on `target`, or Enter, open the menu for the atoms of `spot` in the listed model at this index. */
export function questionable<T extends HTMLElement | SVGElement>(target: T, spot: Spot, model: number): T {
  target.tabIndex = 0;
  target.addEventListener("click", (event) => {
    event.stopPropagation();
    openMenu(target, spot, model);
  });
  target.addEventListener("keydown", (event) => {
    if ((event as KeyboardEvent).key === "Enter") {
      event.preventDefault();
      openMenu(target, spot, model);
    }
  });
  return target;
}

export function unstableMark(model: number): HTMLElement {
  return button("badge", "p-stable only", "This model is not stable, so clingo does not find it. Click for why.", () =>
    send({ kind: "why", question: { model } }),
  );
}

/** Text in which runs of backticks enclose code. */
function prose(text: string): (Node | string)[] {
  const parts = text.split(/(?<!`)(`+)(?!`)([^]*?)(?<!`)\1(?!`)/);
  return parts.flatMap(
    (part, index): (Node | string)[] => [[part], [], [element("code", "", part.trim())]][index % 3] ?? [],
  );
}

function branch({ text, location, children }: Line, depth: number): HTMLElement {
  const label: (Node | string)[] = prose(text);
  if (location) {
    const name = `${decodeURIComponent(location.uri.split("/").pop() ?? "")}:${location.range.start.line + 1}`;
    const link = button("link place", name, "Go to the rule", () => send({ kind: "reveal", place: location }));
    label.push(" ", link);
  }
  if (children.length === 0) {
    return element("div", "leaf", ...label);
  }
  const below = element("div", "children", ...children.map((child) => branch(child, depth + 1)));
  const details = element("details", "", element("summary", "", ...label), below);
  details.open = depth < 3;
  return details;
}

/** `onClose` is absent for the conflict of a program without a model, which stays. */
export function explanationTree({ title, lines }: Explanation, onClose?: () => void): HTMLElement {
  // The server's titles are made for file names, as `no-model` is.
  const words = /^[\w-]+$/.test(title) ? title.replaceAll("-", " ") : title;
  const sentence = words.charAt(0).toUpperCase() + words.slice(1);
  const close = onClose ? button("link close", "Close", "", onClose) : "";
  const heading = element("h2", "", element("span", "", ...prose(sentence)), close);
  return element("section", "card explanation", heading, ...lines.map((line) => branch(line, 0)));
}

menu.role = "dialog";
menu.ariaLabel = "Questions";
document.addEventListener("click", closeMenu);
document.addEventListener("keydown", ({ key }) => {
  if (key === "Escape") {
    (opener as HTMLElement | undefined)?.focus();
    closeMenu();
  }
});
