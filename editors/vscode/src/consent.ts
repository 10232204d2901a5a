/** The two settings that let code run. Only the user's own values of them reach the server. */
import * as vscode from "vscode";

const ASKED = "askedAboutScripts";

/** The server reads a key whatever its case, dashes and underscores. */
function isGuarded(key: string): boolean {
  return ["solver", "allowscripts"].includes(key.replace(/[-_]/g, "").toLowerCase());
}

/**
 * The section `pstable` as the server may see it. A setting's scope does not keep a workspace from giving it under
 * another spelling, and VS Code passes the user's own values on in an untrusted workspace too.
 */
export function withOwnConsent(section: unknown): Record<string, unknown> {
  const entries = typeof section === "object" && section !== null ? Object.entries(section) : [];
  const own = (key: string) => vscode.workspace.getConfiguration("pstable").inspect(key)?.globalValue;
  return {
    ...Object.fromEntries(entries.filter(([key]) => !isGuarded(key))),
    solver: own("solver") ?? null,
    allowScripts: vscode.workspace.isTrusted && own("allowScripts") === true,
  };
}

/** Asks whether scripts may run: once, and only in a trusted workspace. */
export class Consent {
  private isAsking = false;

  constructor(private readonly memory: vscode.Memento) {}

  async ask(): Promise<void> {
    const settings = vscode.workspace.getConfiguration("pstable");
    const isDecided = settings.inspect("allowScripts")?.globalValue !== undefined || this.memory.get(ASKED) === true;
    if (this.isAsking || isDecided || !vscode.workspace.isTrusted) {
      return;
    }
    this.isAsking = true;
    await this.memory.update(ASKED, true);
    const allow = "Allow in Trusted Workspaces";
    const question =
      "This program has a #script, which can do anything that you can. May pstable run scripts whenever you open or " +
      "edit a program? The setting pstable.allowScripts changes this later.";
    if ((await vscode.window.showWarningMessage(question, allow, "Do Not Allow")) === allow) {
      await settings.update("allowScripts", true, vscode.ConfigurationTarget.Global);
    }
  }
}
