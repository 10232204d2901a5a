/** `.clp` is also the ending of CLIPS, so such a file becomes a program only if no other language has taken it. */
import * as vscode from "vscode";

export function claimEndings(): vscode.Disposable {
  // A user who sets the language back to plain text is left alone.
  const seen = new Set<string>();

  function claim(document: vscode.TextDocument): void {
    const uri = document.uri.toString();
    if (!document.fileName.endsWith(".clp") || seen.has(uri)) {
      return;
    }
    seen.add(uri);
    if (document.languageId === "plaintext" && !/^\s*\(def/m.test(document.getText())) {
      void vscode.languages.setTextDocumentLanguage(document, "asp");
    }
  }

  vscode.workspace.textDocuments.forEach(claim);
  return vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(claim),
    // A change of language also closes the document, but leaves `isClosed` false.
    vscode.workspace.onDidCloseTextDocument((document) => document.isClosed && seen.delete(document.uri.toString())),
  );
}
