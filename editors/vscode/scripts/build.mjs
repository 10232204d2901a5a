// Bundles the extension and its webviews into dist/.
import { build } from "esbuild";
import { copyFileSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
rmSync("dist", { recursive: true, force: true });
const common = { bundle: true, minify: true, outdir: "dist", target: "es2022" };
await build({ ...common, entryPoints: ["src/extension.ts"], platform: "node", external: ["vscode"] });
await build({ ...common, entryPoints: ["src/webview/models.ts", "src/webview/graph.ts", "src/webview/graphviz.ts"] });
copyFileSync("../../syntaxes/asp.tmLanguage.json", "dist/asp.tmLanguage.json");
copyFileSync("../../docs/images/queens.lp", "dist/queens.lp");

// The bundles hold other people's code, so their licences travel with them.
/** @type {Record<string, { dev?: boolean }>} */
const packages = JSON.parse(readFileSync("package-lock.json", "utf8")).packages;
const notices = Object.entries(packages)
  .filter(([folder, entry]) => folder && !entry.dev)
  .flatMap(([folder]) =>
    readdirSync(folder)
      .filter((name) => /^licen[cs]e/i.test(name))
      .map((name) => `${folder.split("node_modules/").pop()}\n\n${readFileSync(`${folder}/${name}`, "utf8")}`),
  );
// This package has no licence file.
notices.push(`@viz-js/viz

Copyright (c) Michael Daines, under the MIT licence. It holds, in object code form, Graphviz (Eclipse Public License,
with its source at https://www.graphviz.org) and Expat (MIT licence, https://libexpat.github.io).`);
writeFileSync("dist/THIRD-PARTY-LICENSES.txt", notices.join("\n\n"));
