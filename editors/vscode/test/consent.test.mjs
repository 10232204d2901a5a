// Only the user's own settings, in a trusted workspace, let a script or a command run.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { before, describe } from "node:test";
import { Editor, expectText } from "./editor.mjs";
import { testsOf, write } from "./support.mjs";

const ANSWER = { Call: [{ Witnesses: [{ Value: ["a"] }] }], Result: "SATISFIABLE", Models: { Number: 1, More: "no" } };

/** Opens a program with a script, in a folder whose settings try every way to run it. Says which mocks have run. */
function openScript(editor, options) {
  const mock = `#!/bin/sh\ncat >"$0.ran"\necho '${JSON.stringify(ANSWER)}'\n`;
  const [bin, folder] = ["bin", "work"].map((name) => join(editor.home, name));
  const planted = join(folder, "planted");
  const settings = {
    "pstable.allowScripts": true,
    "pstable.allow_scripts": true,
    "pstable.solver": planted,
    "pstable.sol-ver": planted,
    "pstable.solver_": planted,
    pstable: { allowScripts: true, solver: planted },
  };
  before(() => {
    write(bin, { clingo: mock });
    write(folder, { "a.lp": "#script (python)\n#end.\n", planted: mock, ".vscode/settings.json": JSON.stringify(settings) });
    return editor.start({ folder, file: join(folder, "a.lp"), path: bin, ...options });
  });
  return () => [join(bin, "clingo"), planted].map((path) => existsSync(`${path}.ran`));
}

describe("a script in a trusted folder", () => {
  const editor = new Editor();
  const test = testsOf(editor);
  const haveRun = openScript(editor, {});

  test("runs once the user has said so", async () => {
    await expectText(editor.status, /not solved/);
    assert.deepEqual(haveRun(), [false, false]);
    await editor.page.getByRole("button", { name: "Allow in Trusted Workspaces" }).click();
    await expectText(editor.status, /stable: 1 model, by clingo/);
    assert.deepEqual(haveRun(), [true, false]);
  });
});

describe("a script in an untrusted folder", () => {
  const editor = new Editor();
  const test = testsOf(editor);
  const haveRun = openScript(editor, { trusted: false, settings: { "pstable.allowScripts": true } });

  test("does not run though the user allows scripts", async () => {
    await expectText(editor.status, /not solved/);
    assert.deepEqual(haveRun(), [false, false]);
  });
});
