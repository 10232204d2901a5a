/** Choosing which program a file is solved in. The server remembers the choice. */
import * as vscode from "vscode";
import { withoutIcons } from "./places";
import type { Program } from "./protocol";
import type { Server } from "./server";

export async function pickProgram(server: Server, document: vscode.TextDocument | undefined): Promise<void> {
  if (!document) {
    return;
  }
  const programs = await server.request<Program[]>("pstable/programs", document);
  const items: (vscode.QuickPickItem & { name: string | null })[] = programs.map(({ name, files, active }) => ({
    name,
    label: withoutIcons(name),
    description: active ? "active" : "",
    detail: withoutIcons(files.map((file) => vscode.workspace.asRelativePath(vscode.Uri.parse(file))).join(", ")),
  }));
  items.push({ name: null, label: "Let pstable choose", description: "forget the choice" });
  const chosen = await vscode.window.showQuickPick(items, { placeHolder: "Solve this file with", matchOnDetail: true });
  if (chosen) {
    await vscode.commands.executeCommand("pstable.selectProgram", { uri: document.uri.toString(), name: chosen.name });
  }
}
