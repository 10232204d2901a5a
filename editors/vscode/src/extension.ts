import * as vscode from "vscode";
import { ModelsPanel } from "./board";
import { Consent } from "./consent";
import { Documents } from "./documents";
import { claimEndings } from "./endings";
import { testExplorer } from "./expectations";
import { openPanel } from "./panel";
import { reveal } from "./places";
import { pickProgram } from "./programs";
import type { Graph } from "./protocol";
import { renameCommand } from "./rename";
import { Server } from "./server";
import { snippets } from "./snippets";
import { statusItems } from "./status";
import { CurrentProgram, Watch } from "./watch";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const program = new CurrentProgram();
  const documents = new Documents();
  const consent = new Consent(context.globalState);
  const server = new Server(context.extensionPath, {
    program: () => program.document,
    showDocument: (title, text) => documents.show(title, text),
    explain: (atom) => models.explain(atom),
    askForConsent: () => consent.ask(),
  });
  running = server;
  const models: ModelsPanel = new ModelsPanel(context.extensionUri, server, program);
  let graphPanel: vscode.WebviewPanel | undefined;

  function showGraph(): void {
    if (graphPanel) {
      graphPanel.reveal(undefined, true);
      return;
    }
    const graph = new Watch(server, program, (document, token) =>
      server.request<Graph>("pstable/graph", document, {}, token),
    );
    graphPanel = openPanel(context.extensionUri, "graph", "Dependencies", graph, async (message) => {
      if (message.kind === "reveal") {
        await reveal(message.place);
      }
    });
    graphPanel.onDidDispose(() => {
      graph.dispose();
      graphPanel = undefined;
    });
  }

  async function openExample(): Promise<void> {
    const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(context.extensionUri, "dist/queens.lp"));
    const content = new TextDecoder().decode(bytes);
    await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language: "asp", content }));
    models.show();
  }

  /** The extension also wakes for files that turn out to be no programs, and those need no server. */
  async function startIfNeeded(): Promise<void> {
    if (program.document) {
      await server.ensureStarted();
    }
  }

  context.subscriptions.push(
    program,
    documents,
    server,
    models,
    statusItems(server, program),
    claimEndings(),
    snippets(),
    renameCommand(),
    testExplorer(server),
    program.onDidChange(startIfNeeded),
    vscode.commands.registerCommand("pstable.showModels", () => models.show()),
    vscode.commands.registerCommand("pstable.showGraph", showGraph),
    vscode.commands.registerCommand("pstable.pickProgram", () => pickProgram(server, program.document)),
    vscode.commands.registerCommand("pstable.openExample", openExample),
    vscode.commands.registerCommand("pstable.restart", () => server.restart()),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (event) => {
      if (event.affectsConfiguration("pstable.server.path")) {
        await server.restart();
      }
    }),
  );
  await startIfNeeded();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
