/** Graphviz, in a script of its own, since it is large and only clingraph's graphs need it. */
import { instance } from "@viz-js/viz";

const loading = instance();

window.layOut = async (dot) => {
  const engine = /^ {2}layout=(\w+)$/m.exec(dot)?.[1];
  return (await loading).renderString(dot, { format: "svg", engine });
};
