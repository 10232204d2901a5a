// The packaged extension in real VS Code.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { before, describe } from "node:test";
import { fileURLToPath } from "node:url";
import { Editor, expectText } from "./editor.mjs";
import { MARKUP, testsOf, write } from "./support.mjs";

describe("in a trusted folder", () => {
  const editor = new Editor();
  const test = testsOf(editor);
  const folder = join(editor.home, "work");
  const press = (key) => editor.page.keyboard.press(key);
  const lens = (title) => editor.page.locator(".codelens-decoration a:visible", { hasText: title }).click();

  before(() => {
    write(folder, {
      "weather.lp": readFileSync(new URL("../../test/weather.lp", import.meta.url), "utf8"),
      "colours.lp": `1 { colour(red;blue) } 1.\nwarm :- colour(red).\n% ${MARKUP}\nlabel("${MARKUP}").\n`,
      "odd.lp": "{ b }.\na :- not a.\nc :- not d, b.\nd :- not c, b.\n",
      "tied.lp": "{ a; b }.\n:- a, not b.\n",
      "paths.lp": '#include "graph.lp".\npath(From,To):-edge(From,To).\n',
      "graph.lp": "edge(1,2).\n",
      "stable.lp": "a :- not a.\n",
    });
    return editor.start({ folder, file: join(folder, "weather.lp") });
  });

  test("applies fixes, and the hints follow", async () => {
    await editor.page.locator(".squiggly-error").waitFor();
    await editor.goTo(5, 5);
    await editor.act(/Write .?rain/);
    await expectText(editor.lines, /p-stable: 1 model/);
    await expectText(editor.status, /p-stable: 1 model/);
    await expectText(editor.lines, /wet :- wet, rain\. *never/);
    await editor.goTo(4);
    await editor.act(/(Remove|Delete) (the|this) rule/);
    await expectText(editor.lines, /wet :-/, false);
    await editor.goTo(4);
    await press("Control+Shift+K");
    await expectText(editor.lines, /p-stable: 2 models[^]*sun :- not rain\. *true in 1 of 2 models/);
    await expectText(editor.status, /p-stable: 2 models/);
  });

  test("the panel filters, compares, jumps and follows typing", async () => {
    await editor.open("colours.lp");
    await editor.command("pstable: Show Models");
    const panel = await editor.panel("models");
    await panel.getByRole("tab", { name: "All models" }).click();
    const atoms = (card) => editor.text(`${card} .atom`, panel);
    await expectText(editor.text("h1", panel), /p-stable: 2 models\s*colours\.lp/);
    assert.equal(await atoms(".common")(), `label("${MARKUP}")`);
    assert.equal(await panel.locator("img").count(), 0);

    await panel.locator(".filter").fill("colour/1");
    await expectText(atoms("main"), /^colour\(\w+\)\ncolour\(\w+\)$/);
    await panel.locator(".filter").fill("");
    await panel.locator("select.second").selectOption("2");
    const sides = async () => [await atoms(".removed")(), await atoms(".added")()].sort().join(" | ");
    await expectText(sides, /^colour\(blue\) \| colour\(red\)\nwarm$/);
    await panel.locator("select.second").selectOption({ index: 0 });

    await panel.locator(".model").nth(1).locator(".select").click();
    await expectText(editor.lines, /showing model 2/);
    await panel.locator(".model.selected").waitFor();
    await panel.locator(".atom", { hasText: "warm" }).click();
    await panel.locator(".menu .rule").click();
    await expectText(editor.text('[id="status.editor.selection"]'), /Ln 2,/);
    await press("Control+End");
    await editor.page.keyboard.insertText(":- warm.");
    await expectText(editor.text("h1", panel), /p-stable: 1 model/);
    await expectText(atoms(".model"), /^colour\(blue\)\nlabel/);
  });

  test("a hover shows program text as text", async () => {
    await editor.goTo(4, 2);
    await editor.command("Show or Focus Hover");
    const hover = editor.page.locator(".monaco-editor .monaco-hover:visible");
    await expectText(editor.text(".monaco-editor .monaco-hover:visible"), /label\/1/);
    assert.ok((await hover.innerText()).replaceAll("\u00a0", " ").split(MARKUP).length > 2, await hover.innerText());
    assert.equal(await hover.locator('img, a[data-href^="command"]').count(), 0);
    await press("Escape");
  });

  test("the graph marks the odd cycle alone", async () => {
    await editor.open("odd.lp");
    await editor.command("pstable: Show Dependency Graph");
    const graph = await editor.panel("graph");
    await expectText(editor.text("h1", graph), /odd cycle: 1 predicate\s*odd\.lp/);
    assert.deepEqual(await graph.locator(".node.odd text").allTextContents(), ["a/0"]);
    assert.equal(await graph.locator(".edge.negative").count(), 3);
    await graph.locator(".node", { hasText: "d/0" }).click();
    await expectText(editor.text('[id="status.editor.selection"]'), /Ln 4,/);
  });

  test("the graph has the constraints", async () => {
    await editor.open("tied.lp");
    await editor.command("pstable: Show Dependency Graph");
    const graph = await editor.panel("graph");
    await expectText(editor.text("h1", graph), /tied\.lp/);
    assert.deepEqual(await graph.locator(".node.constraint text").allTextContents(), [":- a, not b."]);
    assert.equal(await graph.locator(".edge.negative").count(), 1);
    await graph.getByLabel("Constraints").uncheck();
    assert.equal(await graph.locator(".node.constraint").count(), 0);
  });

  test("lenses step through models, ground, and switch semantics", async () => {
    await editor.open("odd.lp");
    await lens("Next model");
    await expectText(editor.lines, /showing model 1/);
    await editor.command("pstable: Previous Model");
    await expectText(editor.lines, /showing model 3/);
    await lens("Switch to stable");
    await expectText(editor.status, /^\s*stable: no model/);
    await lens("Ground program");
    await editor.page.locator(".tab", { hasText: "odd.ground.lp" }).waitFor();
    await expectText(editor.lines, /^a :- not a\.$/m);
  });

  test("completes, renames across files, and formats", async () => {
    await editor.open("paths.lp");
    await expectText(editor.lines, /p-stable: 1 model/);
    await editor.goTo(2, 17);
    await press("F2");
    await editor.page.locator(".rename-box input:visible").fill("arc");
    await press("Enter");
    await expectText(() => readFileSync(join(folder, "graph.lp"), "utf8"), /^arc\(1,2\)\./);
    await editor.command("Format Document");
    await expectText(editor.lines, /path\(From,To\) :- arc\(From,To\)\./);
    await editor.goTo(3);
    await editor.page.keyboard.type(":- pat");
    await editor.page.locator(".suggest-widget .monaco-list-row.focused", { hasText: "path/2" }).waitFor();
    await press("Tab");
    await expectText(editor.lines, /:- path\(From,To\)/);
    await press("Escape");
  });

  test("pstable.toml wins over defaults, a setting wins over it, and the server restarts", async () => {
    write(folder, { "pstable.toml": 'semantics = "stable"\n' });
    await editor.open("stable.lp");
    await editor.command("pstable: Restart Server");
    await expectText(editor.status, /^\s*stable: no model/);
    editor.configure({ "pstable.semantics": "pstable" });
    await expectText(editor.status, /p-stable: 1 model/);
  });
});

describe("in an untrusted folder", () => {
  const editor = new Editor();
  const test = testsOf(editor);
  const folder = join(editor.home, "work");
  const mark = (name) => join(editor.home, `${name}-ran`);

  before(() => {
    const server = fileURLToPath(new URL("../server/pstable", import.meta.url));
    const wrapper = (name) => `#!/bin/sh\ntouch '${mark(name)}'\nexec '${server}' "$@"\n`;
    write(editor.home, {
      "bin/pstable": wrapper("path"),
      "work/server": wrapper("workspace"),
      "work/.vscode/settings.json": JSON.stringify({ "pstable.server.path": join(folder, "server") }),
      "work/a.lp": "a.\n",
    });
    return editor.start({ folder, file: join(folder, "a.lp"), trusted: false, path: join(editor.home, "bin") });
  });

  test("the server comes from PATH, not from the folder", async () => {
    await expectText(editor.status, /p-stable: 1 model/);
    assert.deepEqual([existsSync(mark("path")), existsSync(mark("workspace"))], [true, false]);
  });

  test("a missing server gets a message that says what to do", async () => {
    editor.configure({ "pstable.server.path": join(editor.home, "absent") });
    await expectText(editor.text(".notifications-toasts"), /no executable at .*absent.*pstable\.server\.path/);
    await expectText(editor.status, /no server/);
  });
});
