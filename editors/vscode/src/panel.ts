/** A webview beside the editor that shows a watched answer. Its page holds no program text: that comes in messages. */
import * as vscode from "vscode";
import type { FromWebview, Update } from "./protocol";
import { besideProgram } from "./watch";

export interface Source<T> {
  readonly latest: Update<T>;
  readonly onDidUpdate: vscode.Event<unknown>;
}

export function openPanel<T>(
  extensionUri: vscode.Uri,
  script: string,
  title: string,
  watch: Source<T>,
  receive: (message: FromWebview) => Promise<void>,
): vscode.WebviewPanel {
  const folders = ["dist", "media"].map((folder) => vscode.Uri.joinPath(extensionUri, folder));
  const panel = vscode.window.createWebviewPanel(
    `pstable.${script}`,
    title,
    { viewColumn: besideProgram(), preserveFocus: true },
    { enableScripts: true, localResourceRoots: folders, retainContextWhenHidden: true },
  );
  const { webview } = panel;
  const address = (path: string): string => webview.asWebviewUri(vscode.Uri.joinPath(extensionUri, path)).toString();
  // Graphviz is WebAssembly.
  const policy = `default-src 'none'; style-src ${webview.cspSource}; script-src ${webview.cspSource} 'wasm-unsafe-eval'`;
  webview.html = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="stylesheet" href="${address("media/panel.css")}">
</head>
<body class="${script}"><script src="${address(`dist/${script}.js`)}"></script></body>
</html>`;
  const post = (): void => void webview.postMessage(watch.latest);
  const subscriptions = vscode.Disposable.from(
    watch.onDidUpdate(post),
    webview.onDidReceiveMessage((message: FromWebview) => (message.kind === "ready" ? post() : receive(message))),
  );
  panel.onDidDispose(() => void subscriptions.dispose());
  return panel;
}
