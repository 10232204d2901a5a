/** Finding the server: the setting, then PATH, then the copy in the extension. */
import { accessSync, chmodSync, constants, existsSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, isAbsolute, join, resolve } from "node:path";
import * as vscode from "vscode";

const NAME = process.platform === "win32" ? "pstable.exe" : "pstable";

/** Throws an error whose message says what to do. */
export function locateServer(extensionPath: string): string {
  const configured = configuredPath();
  if (configured) {
    const found = /[/\\]/.test(configured) ? expand(configured) : onPath(configured);
    if (found && isExecutable(found)) {
      return found;
    }
    throw new Error(
      `There is no executable at "${configured}". Correct the setting pstable.server.path, or clear it to use the default server.`,
    );
  }
  const found = onPath(NAME) ?? bundled(extensionPath);
  if (found) {
    return found;
  }
  throw new Error(
    'The pstable server was not found. Put pstable on PATH, or set pstable.server.path.',
  );
}

function configuredPath(): string {
  const settings = vscode.workspace.getConfiguration("pstable");
  const value = vscode.workspace.isTrusted ? settings.get("server.path") : settings.inspect("server.path")?.globalValue;
  return typeof value === "string" ? value.trim() : "";
}

/** A relative path would let the workspace supply the program, so it needs trust too. */
function expand(path: string): string | undefined {
  if (/^~[/\\]/.test(path)) {
    return join(homedir(), path.slice(2));
  }
  if (isAbsolute(path)) {
    return path;
  }
  const folder = vscode.workspace.isTrusted ? vscode.workspace.workspaceFolders?.[0] : undefined;
  return folder && resolve(folder.uri.fsPath, path);
}

function onPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter((folder) => isAbsolute(folder));
  const names = process.platform === "win32" ? [name, `${name}.exe`] : [name];
  return folders.flatMap((folder) => names.map((each) => join(folder, each))).find(isExecutable);
}

function bundled(extensionPath: string): string | undefined {
  const path = join(extensionPath, "server", NAME);
  if (!existsSync(path)) {
    return undefined;
  }
  // Not every installer keeps the mode of a file in a .vsix.
  if (!isExecutable(path)) {
    chmodSync(path, 0o755);
  }
  return path;
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
