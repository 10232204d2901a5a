// Pictures, questions and projects in real VS Code, in a workspace of two folders.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { before, describe } from "node:test";
import { Editor, expectText } from "./editor.mjs";
import { MARKUP, testsOf, write } from "./support.mjs";

const example = (name) => readFileSync(new URL(`../../../docs/images/${name}.lp`, import.meta.url), "utf8");

describe("in a workspace", () => {
  const editor = new Editor();
  const test = testsOf(editor);
  const folder = join(editor.home, "first");
  const press = (key) => editor.page.keyboard.press(key);
  let panel;
  const text = (selector) => editor.text(selector, panel);
  const count = (selector) => async () => String(await panel.locator(selector).count());
  const spot = (kind, atom) => panel.locator(`.own [data-${kind}*='"${atom}"']`).last();
  const drawn = () => panel.locator(".canvas").evaluateAll((all) => all.map((each) => each.textContent).join());

  /** Opens a file in the first editor. The panel stays, and follows. */
  async function open(name) {
    await editor.page.locator(".tab.active").first().click();
    await editor.pick(join(editor.home, name), name.split("/").pop());
    await expectText(text(".file"), new RegExp(name.split("/").pop()));
  }

  before(() => {
    write(editor.home, {
      "both.code-workspace": JSON.stringify({ folders: [{ path: "first" }, { path: "second" }] }),
      "first/queens.lp": example("queens").replace("n = 8", "n = 4"),
      "first/tour.lp": example("tour"),
      "first/plan.lp": example("plan"),
      "first/jobs.lp":
        "job(a,3; b,2).\n&diff { 0 - J } <= 0 :- job(J,_).\n&diff { a - b } <= -D :- job(a,D).\n#show.\n",
      "first/walk.lp": `at(1,1,"${MARKUP}",0).\nat(X+1,Y,What,T+1) :- at(X,Y,What,T), T < 2.\n`,
      "first/ages.lp": "age(ann,9; bob,30; cy,10).\nadult(Name) :- age(Name,Years), Years > 17.\n",
      "first/viz.lp": `node(a; b). edge((a,b)).
        attr(node,a,label,@concat("${MARKUP}",1)). attr(node,a,image,"x.png"). attr(node,b,shape,hexagon).
        attr(node,b,class,@svg(click,a,visibility,hidden)).\n`,
      "first/many.lp": "{ p(1..6) }.\na :- not a.\n",
      "first/endless.lp": "{ p(1..60) }.\n:- #sum { X : p(X) } = 700.\n",
      "first/pigeons.lp": "{ in(P,1..n-1) } = 1 :- P = 1..n.\n:- in(P,H), in(Q,H), P < Q.\n#const n = 16.\n",
      "first/large.lp": "p(1..400,1..250).\n",
      "first/tests.lp": "{ a }.\n%@ expect models 2\n%@ expect never a\n",
      "first/body.lp": "n(1..3).\nbig(X) :- n(X), X > 1.\n#show big/1.\n",
      "first/rules.clp": "a :- not b.\n",
      "first/lib/common.lp": "wrong.\n",
      "second/lib/common.lp": "right.\n",
      "second/deep/main.lp": '#include "lib/common.lp".\n',
      "second/pick/pick.ilp": "{ pick(X) } :- item(X).\n",
      "second/pick/tiny.lp": "item(1).\n",
      "second/pick/wide.lp": "item(1). item(2). item(3).\n",
    });
    const workspace = join(editor.home, "both.code-workspace");
    const settings = { "files.simpleDialog.enable": true, "workbench.colorTheme": "Dark Modern" };
    return editor.start({ workspace, file: join(folder, "queens.lp"), settings });
  });

  test("draws a board in the theme's colours, and steps through its models", async () => {
    await expectText(editor.status, /2 models/);
    await editor.command("pstable: Show Models");
    panel = await editor.panel("models");
    await spot("atoms", "queen(1,2)").waitFor();
    assert.equal(await count(".own [role=button]")(), "16");
    const paper = await panel
      .locator(".paper")
      .first()
      .evaluate((node) => node.computedStyleMap().get("fill").toString());
    assert.notEqual(paper, "rgb(255, 255, 255)");
    await panel.locator(".next").click();
    await spot("atoms", "queen(1,3)").waitFor();
    await expectText(editor.lines, /showing model 2/);
    await editor.command("pstable: Summarise All Models");
    await spot("atoms", "queen(1,2)").waitFor();
  });

  test("copies the model as facts, and saves the picture", async () => {
    await panel.locator(".copy").click();
    const clipboard = () => editor.page.evaluate(() => navigator.clipboard.readText());
    await expectText(clipboard, /^queen\(1,2\)\.\nqueen\(2,4\)\.\nqueen\(3,1\)\.\nqueen\(4,3\)\.\n$/);
    await panel.locator(".save").click();
    const saved = join(folder, "queens.svg");
    await expectText(() => editor.page.locator(".quick-input-box input").inputValue(), /queens\.svg/);
    await editor.page.locator(".quick-input-widget").getByRole("button", { name: "OK" }).click();
    await expectText(() => (existsSync(saved) ? readFileSync(saved, "utf8") : ""), /^<svg [^]*queen\(1,2\)/);
  });

  test("says why in a tree that links to the rules", async () => {
    await spot("atoms", "queen(1,2)").click();
    await panel.locator(".menu .holds .why").click();
    await expectText(text(".explanation"), /queen\(1,2\)/);
    await expectText(text(".explanation"), /file:|`/, false);
    await panel.locator(".explanation .place", { hasText: "queens.lp:5" }).first().click();
    // The link selects the whole rule, which ends on the next line.
    await expectText(editor.text('[id="status.editor.selection"]'), /Ln 6, Col 15 \(52 selected\)/);
    await panel.locator(".explanation .close").click();
    await expectText(count(".explanation"), /^0$/);
  });

  test("assumes and forbids, names the assumptions to blame, and undoes them", async () => {
    await spot("absent", "queen(1,3)").click();
    await panel.locator(".menu .assume").click();
    await expectText(text("h1"), /1 model/);
    await expectText(count("[role=button] .forced"), /^4$/);
    await expectText(count("[role=button] .impossible"), /^12$/);
    await spot("atoms", "queen(2,1)").click();
    await panel.locator(".menu .forbid").click();
    await expectText(text("h1"), /no model/);
    await expectText(text(".explanation"), /not queen\(2,1\)/);
    await panel.locator(".assumption", { hasText: "queen(1,3)" }).locator(".undo").click();
    await spot("atoms", "queen(1,2)").waitFor();
    await panel.locator(".assumption .undo").click();
    await expectText(text("h1"), /2 models/);
  });

  test("keeps the picture while a rule is half typed, and then marks what changed", async () => {
    await editor.goTo(13);
    await editor.page.keyboard.insertText(":- queen(1,");
    await expectText(text(".banner"), /before the edit/);
    assert.equal(await spot("atoms", "queen(1,2)").count(), 1);
    await expectText(editor.lines, /~/);
    await editor.page.keyboard.insertText("2).");
    await expectText(count("[role=button] .changed"), /^8$/);
    await expectText(text("main"), /added 4 atoms and removed 4/);
  });

  test("draws a graph, a plan and a schedule", async () => {
    await open("first/tour.lp");
    await expectText(text("[aria-selected=true]"), /Graph/);
    await expectText(count("[data-atoms*='go('] .grip"), /^7$/);
    await open("first/plan.lp");
    await expectText(drawn, /on\(3,_\)/);
    await open("first/jobs.lp");
    await expectText(text("[aria-selected=true]"), /Timeline/);
    await spot("atoms", "dl(b,3)").waitFor();
  });

  test("a slider moves through the steps, and strings stay text", async () => {
    await open("first/walk.lp");
    await expectText(drawn, /at\(1,1,"<img src=x>/);
    await panel.locator(".slider").fill("2");
    await expectText(text("output"), /step 2/);
    await expectText(drawn, /at\(3,1,"<img src=x>/);
    await panel.getByRole("tab", { name: "Timeline" }).click();
    await expectText(count(".slider"), /^0$/);
    assert.equal(await count("img, a")(), "0");
  });

  test("sorts a table", async () => {
    await open("first/ages.lp");
    await panel.locator("th button", { hasText: "Years" }).click();
    await expectText(text("td.number"), /^9\n10\n30$/);
    await panel.locator("th button", { hasText: "Years" }).click();
    await expectText(text("td.number"), /^30\n10\n9$/);
  });

  test("Graphviz draws clingraph's atoms, with their interactions", async () => {
    await open("first/viz.lp");
    await panel.locator(".graphviz #b polygon").waitFor();
    assert.ok((await drawn()).includes(`${MARKUP}1`), await drawn());
    assert.equal(await count("img, image, a")(), "0");
    await panel.locator(".graphviz #a text").click();
    await panel.locator(".graphviz #b polygon").waitFor({ state: "hidden" });
  });

  test("a large model says what is left out", async () => {
    await open("first/large.lp");
    await expectText(text("main"), /Only the first 64 of 400 rows/);
  });

  test("lists more models, counts them, and marks those that are p-stable only", async () => {
    await open("first/many.lp");
    await panel.locator(".moreModels").click();
    await expectText(text(".position"), /Model 1 of 40\+/);
    await panel.locator(".countModels").click();
    await expectText(text("h1"), /64 models/);
    await panel.locator(".stepper .badge").click();
    await expectText(text(".explanation"), /stable/);
  });

  test("stops a count, with one spinner", async () => {
    await open("first/endless.lp");
    await panel.locator(".countModels").click();
    await expectText(text(".running"), /models so far/);
    assert.equal(await editor.page.locator(".statusbar .codicon-modifier-spin:visible").count(), 1);
    await panel.locator(".stop").click();
    await expectText(count(".stop"), /^0$/);
  });

  test("solves on past the time limit, until it is stopped", async () => {
    editor.configure({ "pstable.timeLimit": 0.5 });
    await open("first/pigeons.lp");
    await panel.locator(".solveOn").click();
    await editor.page.waitForTimeout(2000);
    await panel.locator(".stop").click();
    await expectText(count(".stop"), /^0$/);
    await panel.locator(".solveOn").waitFor();
    editor.configure({});
  });

  test("switches the instance in the status bar and in the panel", async () => {
    await open("second/pick/pick.ilp");
    await expectText(editor.status, /2 models, with tiny\.lp \(guessed\)/);
    await editor.page.locator('[id$="pstable.program"]').click();
    await editor.page.locator(".quick-input-list .label-name", { hasText: "wide" }).first().click();
    await expectText(text("h1"), /8 models/);
    await panel.locator(".program").selectOption({ label: "tiny.lp" });
    await expectText(editor.status, /2 models/);
  });

  test("an include is found in the file's own folder of the workspace", async () => {
    await open("second/deep/main.lp");
    await expectText(text(".atom"), /^right$/);
  });

  test("a .clp file that no other language has is a program", async () => {
    await open("first/rules.clp");
    await expectText(text(".atom"), /^a$/);
  });

  test("extracting a predicate asks for its name", async () => {
    await open("first/body.lp");
    await editor.act(/Extract into a new predicate/, async () => {
      await editor.goTo(2, 11);
      for (let letter = 0; letter < "n(X), X > 1".length; letter++) {
        await press("Shift+ArrowRight");
      }
    });
    await editor.page.locator(".rename-box input:visible").fill("large");
    await press("Enter");
    await expectText(editor.lines, /big\(X\) :- large\(X\)[^]*large\(X\) :- n\(X\), X > 1/);
  });

  test("snippets of statements are not offered inside arguments", async () => {
    const suggestions = editor.text(".suggest-widget:visible .monaco-list-row");
    await press("Control+End");
    await editor.page.keyboard.type("c");
    await press("Control+Space");
    await expectText(suggestions, /constraint/);
    await press("Escape");
    await editor.page.keyboard.insertText("(cat).\n:- c(c");
    await press("Control+Space");
    await expectText(suggestions, /cat/);
    await expectText(suggestions, /constraint|count/, false);
    await press("Escape");
  });

  test("the test explorer runs the expect lines of a file that is not open", async () => {
    await editor.command("Testing: Focus on Test Explorer View");
    await editor.page.locator(".test-explorer").getByText("tests.lp").waitFor();
    await editor.command("Test: Run All Tests");
    await expectText(editor.text(".test-explorer .result-summary"), /1\/2/);
  });

  test("the walkthrough opens an example with its picture", async () => {
    await editor.page.locator(".tab.active").first().click();
    await press("F1");
    await editor.page.locator(".quick-input-box input").fill(">Welcome: Open Walkthrough");
    await editor.page.locator(".quick-input-list").getByText("Welcome: Open Walkthrough...").first().click();
    await editor.page.locator(".quick-input-list").getByText("Answer Set Programming with pstable").click();
    await editor.page.getByText("Open Eight Queens").click();
    await expectText(editor.status, /20\+ models/);
    await expectText(count(".own [role=button]"), /^64$/);
  });
});
