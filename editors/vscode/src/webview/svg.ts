/** Turns SVG text into elements that can only draw: nothing in them runs, links or loads. */

const NAMESPACE = "http://www.w3.org/2000/svg";
const SHAPES = new Set(
  "svg g defs title text tspan rect circle ellipse line path polygon polyline linearGradient radialGradient stop".split(
    " ",
  ),
);

export function isInert(value: string): boolean {
  return !/url\((?!#)|\\/i.test(value);
}

function copy(source: Node): Node[] {
  if (!(source instanceof Element)) {
    return source.nodeType === Node.TEXT_NODE ? [document.createTextNode(source.textContent ?? "")] : [];
  }
  const children = [...source.childNodes].flatMap(copy);
  if (!SHAPES.has(source.localName)) {
    // Graphviz wraps whatever has a tooltip in a link.
    return source.localName === "a" ? children : [];
  }
  const target = document.createElementNS(NAMESPACE, source.localName);
  for (const { name, value } of source.attributes) {
    if (name.startsWith("data-") || (!/^on|^style$|^xmlns|href$|:/i.test(name) && isInert(value))) {
      target.setAttribute(name, value);
    }
  }
  children.forEach((child) => target.append(child));
  return [target];
}

export function parseSvg(text: string): SVGSVGElement | undefined {
  const [root] = copy(new DOMParser().parseFromString(text, "image/svg+xml").documentElement);
  return root instanceof SVGSVGElement ? root : undefined;
}
