// Takes a screenshot of the packaged extension on a file. Run it through editors/test/tools.sh.
import { spawnSync } from "node:child_process";
import { dirname, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { Editor, expectText } from "./editor.mjs";

const USAGE = `usage: screenshot.mjs FILE.lp OUT.png [--light] [--size 1200x640] [STEP...]
Steps run in order:
  'do:pstable: Show Models'  a command of the palette
  open:OTHER.lp              another file of the folder
  'theme:Light Modern'       a colour theme
  at:LINE:COLUMN             move the cursor
  'act:Why'                  the code action whose title matches
  key:Control+Space          a key
  'type:text'                text
  'click:SELECTOR'           something in the window or a panel
  'wait:text'                wait until the window shows the text
  shot:OTHER.png             a further screenshot`;

const options = { light: { type: "boolean" }, size: { type: "string", default: "1200x640" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const [file, out, ...steps] = positionals;
if (!out) {
  console.error(USAGE);
  process.exit(2);
}

const editor = new Editor();
const PANELS = { "pstable: Show Models": "models", "pstable: Show Dependency Graph": "graph" };
const ACTIONS = {
  async do(title) {
    await editor.command(title);
    if (Object.hasOwn(PANELS, title)) {
      await (await editor.panel(PANELS[title])).locator(".file").waitFor();
      await editor.page.mouse.move(width / 2, height - 12);
    }
  },
  async open(name) {
    await editor.page.locator(".tab.active").first().click();
    await editor.pick(name, name);
    await editor.command("View: Close Other Editors in Group");
  },
  theme: (name) => editor.configure({ ...settings, "workbench.colorTheme": name }),
  at: (place) => editor.goTo(...place.split(":")),
  act: (title) => editor.act(new RegExp(title)),
  key: (key) => editor.page.keyboard.press(key),
  type: (text) => editor.page.keyboard.type(text, { delay: 50 }),
  wait: (text) => editor.page.getByText(text).first().waitFor(),
  async click(selector) {
    const counts = await Promise.all(editor.page.frames().map((frame) => frame.locator(selector).count()));
    await editor.page.frames()[Math.max(counts.findIndex(Boolean), 0)].locator(selector).first().click();
  },
  async shot(path) {
    await expectText(editor.status, /solving|starting/, false);
    await sleep(2500);
    await editor.page.screenshot({ path });
    // With pngquant installed, the file takes a third of the space.
    spawnSync("pngquant", ["--force", "--strip", "--nofs", "--output", path, path]);
  },
};

const [width, height] = values.size.split("x").map(Number);
const settings = {
  "breadcrumbs.enabled": false,
  "editor.fontFamily": "JetBrains Mono",
  "editor.fontSize": 14,
  "editor.lightbulb.enabled": "off",
  "editor.renderLineHighlight": "none",
  "editor.scrollbar.horizontal": "hidden",
  "editor.scrollBeyondLastLine": false,
  "window.commandCenter": false,
  "window.menuBarVisibility": "hidden",
  "workbench.activityBar.location": "hidden",
  "workbench.colorTheme": values.light ? "Light Modern" : "Dark Modern",
  "workbench.layoutControl.enabled": false,
  "workbench.editor.enablePreview": false,
};
try {
  await editor.start({
    folder: dirname(resolve(file)),
    file: resolve(file),
    settings,
    viewport: { width, height },
    scale: 1.5,
  });
  await expectText(editor.status, /stable: (?!solving|starting)/);
  await editor.page.keyboard.press("Control+B");
  for (const step of [...steps, `shot:${out}`]) {
    const [, kind, argument] = /^(\w*):?(.*)$/s.exec(step);
    if (!Object.hasOwn(ACTIONS, kind)) {
      throw new Error(`unknown step ${step}\n${USAGE}`);
    }
    await ACTIONS[kind](argument);
    await sleep(1000);
  }
} finally {
  await editor.stop();
}
