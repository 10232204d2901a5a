/** A graph of clingraph's, as Graphviz draws it, with the interactions that `@svg` and `@svg_init` describe. */
import { isInert, parseSvg } from "./svg";

declare global {
  interface Window {
    layOut?: (dot: string) => Promise<string>;
  }
}

const GRAPHVIZ = (document.currentScript as HTMLScriptElement).src.replace(/models\.js/, "graphviz.js");
const EVENTS = ["click", "mouseenter", "mouseleave", "contextmenu"];
const PROPERTIES = /^(visibility|display|opacity|color|fill|stroke|fill-opacity|stroke-(width|opacity)|font-\w+)$/;
/** What `@svg_color` gives, to stand for a colour that an interaction sets. */
const CURRENT_COLOUR = "#111111";

let loading: Promise<unknown> | undefined;

function load(): Promise<unknown> {
  return (loading ??= new Promise((resolve, reject) => {
    document.head.append(
      Object.assign(document.createElement("script"), { src: GRAPHVIZ, onload: resolve, onerror: reject }),
    );
  }));
}

/** Black lines and text take the theme's colour, unless they lie on a fill of the author's. */
function followTheme(root: SVGSVGElement): void {
  const isFilled = (shape: Element): boolean => !["none", "transparent", null].includes(shape.getAttribute("fill"));
  const background = root.querySelector(".graph > polygon");
  if (
    background?.getAttribute("fill") !== "white" ||
    [...root.querySelectorAll(".cluster > :not(text)")].some(isFilled)
  ) {
    root.setAttribute("color", "black");
    return;
  }
  background.setAttribute("fill", "none");
  root.setAttribute("fill", "currentColor");
  for (const group of root.querySelectorAll(".node, .edge, .cluster")) {
    const hasFill = group.matches(".node") && [...group.querySelectorAll("polygon, ellipse, path")].some(isFilled);
    group.setAttribute("fill", hasFill ? "black" : "currentColor");
    for (const paint of hasFill ? ["stroke"] : ["stroke", "fill"]) {
      group.querySelectorAll(`[${paint}="black"]`).forEach((shape) => shape.setAttribute(paint, "currentColor"));
    }
  }
}

function addInteractions(root: SVGSVGElement): void {
  for (const paint of ["fill", "stroke"]) {
    root
      .querySelectorAll(`[${paint}="${CURRENT_COLOUR}"]`)
      .forEach((shape) => shape.setAttribute(paint, "currentColor"));
  }
  for (const target of root.querySelectorAll<SVGElement>('[class*="___"]')) {
    for (const [event = "", ...rest] of [...target.classList].map((name) => name.split("___"))) {
      const [property = "", value = ""] = rest.slice(-2);
      const apply = (): void => target.style.setProperty(property, value);
      if (!PROPERTIES.test(property) || !isInert(value)) {
        continue;
      } else if (event === "init") {
        apply();
      } else if (EVENTS.includes(event)) {
        root.getElementById(rest[0] ?? "")?.addEventListener(event, apply);
      }
    }
  }
}

/** The picture for the panel, and the text to save. */
export async function drawWithGraphviz(dot: string): Promise<{ picture: SVGSVGElement; text: string }> {
  await load();
  const picture = parseSvg((await window.layOut?.(dot)) ?? "");
  if (!picture) {
    throw new Error("its output is no SVG");
  }
  const text = new XMLSerializer().serializeToString(picture);
  followTheme(picture);
  addInteractions(picture);
  // The program chooses these names, and they must not pick up the panel's styles.
  picture.querySelectorAll("[class]").forEach((shape) => shape.removeAttribute("class"));
  picture.classList.add("graphviz");
  return { picture, text };
}
