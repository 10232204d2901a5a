/** The predicate dependency graph. */
// Version 3 of dagre leaves edges crossed that version 1 untangles.
import { graphlib, layout } from "@dagrejs/dagre";
import type { Graph, Place, Update } from "../protocol";
import { element, listen, note, send } from "./dom";

/** Layout takes more than linear time, and a larger drawing cannot be read anyway. */
const MOST_NODES = 150;
const MOST_EDGES = 400;
const HEIGHT = 26;
const CHARACTER = 7.3;

interface Point {
  x: number;
  y: number;
}

const summary = element("h1", "", "Reading…");
const onlyOdd = element("input", "");
const withConstraints = element("input", "");
const content = element("main", "");
let latest: Update<Graph> = { file: "" };

function svg(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): SVGElement {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, String(value)));
  node.append(...children);
  return node;
}

function link(classes: (string | false)[], title: string, place: Place, ...children: Node[]): SVGElement {
  const attributes = { class: classes.filter(Boolean).join(" "), tabindex: 0, role: "link" };
  const group = svg("g", attributes, svg("title", {}, title), ...children);
  group.addEventListener("click", () => send({ kind: "reveal", place }));
  group.addEventListener("keydown", ({ key }) => key === "Enter" && send({ kind: "reveal", place }));
  return group;
}

/** A line from the first point to the last that rounds the corners between them. */
function curve(points: Point[]): string {
  const steps = points.map(({ x, y }, index) => {
    const next = points[index + 1];
    if (index === 0 || !next) {
      return `${index === 0 ? "M" : "L"}${x},${y}`;
    }
    const end = index + 2 === points.length ? next : { x: (x + next.x) / 2, y: (y + next.y) / 2 };
    return `Q${x},${y} ${end.x},${end.y}`;
  });
  return steps.slice(0, points.length > 2 ? -1 : undefined).join(" ");
}

/** An arc on the right of a node. The negative one runs outside the positive one. */
function selfLoop({ x, y }: Point, width: number, negative: boolean): string {
  const [side, reach, rise] = [x + width / 2, negative ? 42 : 24, negative ? 9 : 4];
  return `M${side},${y - rise} C${side + reach},${y - rise * 3} ${side + reach},${y + rise * 3} ${side},${y + rise}`;
}

/** The graph with a node for each constraint, after those of the predicates. */
function withConstraintNodes({ nodes, edges, constraints }: Graph): Graph {
  const added = constraints.map(({ text, location }) => ({ name: text, input: false, odd: false, location }));
  const reads = constraints.flatMap((constraint, index) =>
    constraint.reads.map((read) => ({ ...read, to: nodes.length + index, odd: false })),
  );
  return { nodes: [...nodes, ...added], edges: [...edges, ...reads], constraints };
}

function draw({ nodes, edges, constraints }: Graph, shown: Set<number>, arrows: Graph["edges"]): SVGElement {
  const widthOf = (index: number): number => (nodes[index]?.name.length ?? 0) * CHARACTER + 20;
  const loops = new Set(edges.filter(({ from, to }) => from === to).map(({ from }) => from));
  const graph = new graphlib.Graph({ multigraph: true });
  graph.setGraph({ nodesep: loops.size > 0 ? 44 : 24, ranksep: 44, edgesep: 22, marginx: 40, marginy: 12 });
  // What is written together starts out together, which saves crossings.
  const lineOf = (item?: { location: Place }): number => item?.location.range.start.line ?? 0;
  for (const index of [...shown].sort((a, b) => lineOf(nodes[a]) - lineOf(nodes[b]))) {
    graph.setNode(`n${index}`, { width: widthOf(index), height: HEIGHT });
  }
  for (const [index, { from, to }] of [...arrows.entries()].sort(([, a], [, b]) => lineOf(a) - lineOf(b))) {
    if (from !== to) {
      graph.setEdge(`n${from}`, `n${to}`, {}, String(index));
    }
  }
  layout(graph);
  const centre = (index: number): Point => graph.node(`n${index}`);

  const lines = arrows.map(({ from, to, negative, odd, location }, index) => {
    const route = (): Point[] => (graph.edge(`n${from}`, `n${to}`, String(index)) as { points: Point[] }).points;
    const d = from === to ? selfLoop(centre(from), widthOf(from), negative) : curve(route());
    const title = `${nodes[to]?.name} depends on ${negative ? "not " : ""}${nodes[from]?.name}`;
    const line = svg("path", { d, class: "line", "marker-end": `url(#${odd ? "odd" : "plain"})` });
    return link(
      ["edge", negative && "negative", odd && "odd"],
      title,
      location,
      svg("path", { d, class: "grip" }),
      line,
    );
  });
  const boxes = [...nodes.entries()]
    .filter(([index]) => shown.has(index))
    .map(([index, { name, input, odd, location }]) => {
      const [{ x, y }, width] = [centre(index), widthOf(index)];
      const box = svg("rect", { x: x - width / 2, y: y - HEIGHT / 2, width, height: HEIGHT, rx: 5 });
      const isConstraint = index >= nodes.length - constraints.length;
      const title = input ? "No rule defines it: go to a use" : `Go to ${isConstraint ? "it" : "its definition"}`;
      const classes = ["node", input && "input", odd && "odd", isConstraint && "constraint"];
      return link(classes, title, location, box, svg("text", { x, y }, name));
    });
  const heads = ["plain", "odd"].map((id) =>
    svg(
      "marker",
      {
        id,
        viewBox: "0 0 10 10",
        refX: 9,
        refY: 5,
        markerWidth: 9,
        markerHeight: 9,
        markerUnits: "userSpaceOnUse",
        orient: "auto",
      },
      svg("path", { d: "M0,1 L10,5 L0,9 z" }),
    ),
  );
  const { width, height } = graph.graph() as { width: number; height: number };
  return svg("svg", { width, height }, svg("defs", {}, ...heads), ...lines, ...boxes);
}

function render(): void {
  const { file, problem } = latest;
  const constraints = (withConstraints.checked && latest.data?.constraints) || [];
  const data = latest.data && withConstraintNodes({ ...latest.data, constraints });
  const odd = data?.nodes.filter((node) => node.odd).length ?? 0;
  const verdict = odd === 0 ? "No odd cycle" : `On an odd cycle: ${odd} ${odd === 1 ? "predicate" : "predicates"}`;
  summary.replaceChildren(data ? verdict : "", element("span", "file", file));
  if (!data) {
    content.replaceChildren(note(problem ?? ""));
    return;
  }
  const wanted = [...data.nodes.entries()].filter(([, node]) => node.odd || !onlyOdd.checked);
  const kept = wanted.length > MOST_NODES ? wanted.sort(([, a], [, b]) => Number(b.odd) - Number(a.odd)) : wanted;
  const shown = new Set(kept.slice(0, MOST_NODES).map(([index]) => index));
  const arrows = data.edges.filter(({ from, to }) => shown.has(from) && shown.has(to));
  arrows.sort((a, b) => Number(b.odd) - Number(a.odd));
  const cut = shown.size < wanted.length || arrows.length > MOST_EDGES;
  content.replaceChildren(
    cut ? note(`Only ${shown.size} nodes and at most ${MOST_EDGES} edges are drawn, odd cycles first.`) : "",
    shown.size > 0 ? draw(data, shown, arrows.slice(0, MOST_EDGES)) : note("No predicate to show."),
  );
}

for (const box of [onlyOdd, withConstraints]) {
  box.type = "checkbox";
  box.addEventListener("input", render);
}
withConstraints.checked = true;
const legend = element(
  "div",
  "toolbar",
  element("span", "key", "positive"),
  element("span", "key negative", "through not"),
  element("span", "key odd", "on an odd cycle"),
  element("label", "", withConstraints, "Constraints"),
  element("label", "", onlyOdd, "Only odd cycles"),
);
document.body.append(element("header", "", summary, legend), content);
listen<Graph>((update) => {
  latest = update;
  render();
});
