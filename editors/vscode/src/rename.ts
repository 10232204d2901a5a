/** After an extraction, asks for the name of what was extracted. */
import * as vscode from "vscode";

const COMMAND = "pstable.renameAt";

/** Makes an action that extracts something end in the rename box. */
export function promptRename(document: vscode.TextDocument, action: vscode.Command | vscode.CodeAction): void {
  if (!(action instanceof vscode.CodeAction) || !action.kind || action.command) {
    return;
  }
  const edits = action.edit?.get(document.uri) ?? [];
  const use = edits.find((edit) => !edit.range.isEmpty);
  if (use && vscode.CodeActionKind.RefactorExtract.contains(action.kind)) {
    const earlier = edits.filter((edit) => edit !== use && edit.range.end.isBeforeOrEqual(use.range.start));
    const growth = earlier.reduce((sum, edit) => sum + edit.newText.length - document.getText(edit.range).length, 0);
    action.command = { command: COMMAND, title: "Rename", arguments: [document.offsetAt(use.range.start) + growth] };
  }
}

export function renameCommand(): vscode.Disposable {
  return vscode.commands.registerCommand(COMMAND, async (offset: number) => {
    const editor = vscode.window.activeTextEditor;
    if (editor) {
      const position = editor.document.positionAt(offset);
      editor.selection = new vscode.Selection(position, position);
      await vscode.commands.executeCommand("editor.action.rename");
    }
  });
}
