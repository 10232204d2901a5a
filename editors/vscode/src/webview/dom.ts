/** What both webviews share. Strings become text nodes and never markup. */
import type { FromWebview, Update } from "../protocol";

declare function acquireVsCodeApi(): { postMessage(message: FromWebview): void };

const host = acquireVsCodeApi();

export function send(message: FromWebview): void {
  host.postMessage(message);
}

export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

export function button(className: string, label: string, title: string, onClick: () => void): HTMLButtonElement {
  const node = element("button", className, label);
  node.title = title;
  node.addEventListener("click", onClick);
  return node;
}

export function note(text: string): HTMLElement {
  return element("p", "note", text);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Renders each new answer. Until it comes, the old one is marked as out of date. */
export function listen<T>(render: (update: Update<T>) => void): void {
  window.addEventListener("message", ({ data: update }: MessageEvent<Update<T>>) => {
    const busy = !update.data && !update.problem;
    document.body.setAttribute("aria-busy", String(busy));
    if (!busy) {
      render(update);
    }
  });
  send({ kind: "ready" });
}
