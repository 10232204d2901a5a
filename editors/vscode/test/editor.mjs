// Real VS Code, as code-server in headless Chromium, with pstable.vsix installed in a fresh profile.
// editors/test/tools.sh installs both.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

/** Milliseconds. Nothing waits this long unless it fails or the machine is busy. */
const PATIENCE = Number(process.env.PSTABLE_PATIENCE ?? 90_000);

const SETTINGS = {
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "workbench.enableExperiments": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

/** Waits until `observe` gives text that matches, or with `wanted` false, text that does not. */
export async function expectText(observe, pattern, wanted = true) {
  const deadline = Date.now() + PATIENCE;
  for (;;) {
    const text = (await observe()).replaceAll("\u00a0", " ").replaceAll("\u200a", "");
    if (pattern.test(text) === wanted) {
      return;
    }
    if (Date.now() > deadline) {
      throw new Error(`expected ${wanted ? "" : "no "}${pattern} in:\n${text}`);
    }
    await sleep(100);
  }
}

export class Editor {
  home = mkdtempSync(join(tmpdir(), "pstable-vscode-"));

  /** `path` goes before PATH, from which any other `pstable` is hidden, so that the packaged one is tested. */
  async start({
    folder,
    workspace,
    file,
    settings = {},
    trusted = true,
    path,
    viewport = { width: 1400, height: 800 },
    scale = 1,
  }) {
    const tools = process.env.PSTABLE_TOOLS;
    if (!tools) {
      throw new Error("run this through editors/test/tools.sh");
    }
    this.configure(settings);
    const entry = join(tools, "code-server/node_modules/code-server/out/node/entry.js");
    const command = [entry, "--user-data-dir", join(this.home, "data"), "--extensions-dir", join(this.home, "ext")];
    const env = {
      HOME: this.home,
      SHELL: "/bin/sh",
      PATH: [path, "/usr/bin", "/bin"].filter(Boolean).join(delimiter),
      EXTENSIONS_GALLERY: "{}",
    };
    // VS Code takes its environment from a login shell.
    writeFileSync(join(this.home, ".profile"), `export PATH='${env.PATH}'\n`);
    const vsix = fileURLToPath(new URL("../pstable.vsix", import.meta.url));
    execFileSync(process.execPath, [...command, "--install-extension", vsix], { env, timeout: PATIENCE });

    const flags = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-telemetry", "--disable-update-check"];
    flags.push("--disable-proxy", ...(trusted ? ["--disable-workspace-trust"] : []));
    this.server = spawn(process.execPath, [...command, ...flags], { env, detached: true });
    let log = "";
    [this.server.stdout, this.server.stderr].forEach((stream) => stream.on("data", (data) => (log += data)));
    const listening = /listening on http:\/\/(127\.0\.0\.1:\d+)/;
    await expectText(() => log, listening);
    const address = listening.exec(log)[1];

    this.browser = await chromium.launch({
      executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    this.page = await this.browser.newPage({ viewport, deviceScaleFactor: scale });
    await this.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    this.page.setDefaultTimeout(PATIENCE);
    const payload = JSON.stringify([["openFile", `vscode-remote://${address}${file}`]]);
    await this.page.goto(
      `http://${address}/?${new URLSearchParams({ ...(workspace ? { workspace } : { folder }), payload })}`,
    );
    await this.page.locator(".tab.active", { hasText: basename(file) }).waitFor();
    await this.page.locator(".view-line").first().waitFor();
  }

  /** The server's path counts only among the machine's settings, and the theme only among the user's. */
  configure(settings) {
    for (const level of ["User", "Machine"]) {
      mkdirSync(join(this.home, "data", level), { recursive: true });
      writeFileSync(join(this.home, "data", level, "settings.json"), JSON.stringify({ ...SETTINGS, ...settings }));
    }
  }

  async stop() {
    await this.browser?.close();
    if (this.server?.exitCode === null) {
      // The group holds the extension host and the language server too.
      process.kill(-this.server.pid, "SIGKILL");
      await once(this.server, "exit");
    }
    rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Reads the text of all that a selector finds. */
  text(selector, scope = this.page) {
    return async () => (await scope.locator(selector).allInnerTexts()).join("\n");
  }

  /** The lines of the visible editors, with their hints. They are in the page in no particular order. */
  lines = () =>
    this.page.locator(".editor-instance .view-lines").evaluateAll((editors) =>
      editors
        .flatMap((lines) => [...lines.children].sort((a, b) => a.offsetTop - b.offsetTop))
        .map((line) => line.textContent)
        .join("\n"),
    );

  status = () => this.text('[id$="pstable.status"]')();

  /** Types in the quick input, and takes the entry with this label. */
  async pick(query, label) {
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(query);
    await this.page.locator(".quick-input-list .label-name").getByText(label, { exact: true }).first().click();
    await this.page.locator(".quick-input-widget").waitFor({ state: "hidden" });
  }

  command(title) {
    return this.pick(`>${title}`, title);
  }

  /** Opens a file in the first group of editors, and closes the panels beside it. */
  async open(name) {
    await this.command("View: Focus First Editor Group");
    await this.command("View: Close Editors in Other Groups");
    await this.page.locator(".explorer-folders-view").getByText(name, { exact: true }).dblclick();
    await this.page.locator(".tab.active", { hasText: name }).waitFor();
  }

  /** Puts the cursor in the first editor. Both count from 1. */
  async goTo(line, column = 1) {
    await this.page.locator(".tab.active").first().click();
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(`:${line}:${column}`);
    await this.page
      .locator(".quick-input-list")
      .getByText(new RegExp(`line ${line}\\b`))
      .waitFor();
    await this.page.keyboard.press("Enter");
    await expectText(this.text('[id="status.editor.selection"]'), new RegExp(`Ln ${line},`));
  }

  /** Takes the code action with this title at the cursor. A request that the editor drops is made again.
   * `select` makes a selection first. */
  async act(title, select = () => {}) {
    const entry = this.page.locator(".action-widget .monaco-list-row", { hasText: title }).first();
    await expectText(async () => {
      await this.page.keyboard.press("Escape");
      await select();
      await this.page.keyboard.press("Control+.");
      return entry.innerText({ timeout: 5000 }).catch(() => "");
    }, title);
    // The menu ignores the mouse until it has moved.
    const { x, y } = await entry.boundingBox();
    await this.page.mouse.move(x + 40, y + 8, { steps: 3 });
    await entry.click();
  }

  /** The frame of the webview whose script has this name. */
  async panel(name) {
    let found;
    await expectText(async () => {
      for (const frame of this.page.frames()) {
        found =
          (await frame
            .locator(`body.${name} header`)
            .count()
            .catch(() => 0)) > 0
            ? frame
            : found;
      }
      return found ? name : "";
    }, new RegExp(name));
    return found;
  }
}
