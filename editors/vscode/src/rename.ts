/** After an extraction, asks for the name of what was extracted. */
import * as vscode from "vscode";

const COMMAND = "pstable.renameAt";

/** An extraction that was offered for a version of a document. Once it is made, `text` stands at `offset`. */
interface Offer {
  uri: string;
  version: number;
  offset: number;
  text: string;
}

const MOST_OFFERS = 16;

/**
 * The latest offers, newest first. They cannot be arguments of the command: the edit makes VS Code ask for actions
 * again and forget the arguments of the old ones, at times before it has run the command.
 */
let offers: Offer[] = [];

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
    const offset = document.offsetAt(use.range.start) + growth;
    const offer = { uri: document.uri.toString(), version: document.version, offset, text: use.newText };
    offers = [offer, ...offers].slice(0, MOST_OFFERS);
    action.command = { command: COMMAND, title: "Rename" };
  }
}

/** Where the extraction that was just made put its new name. */
function extractedAt(document: vscode.TextDocument): number | undefined {
  const text = document.getText();
  const earlier = offers.filter(({ uri, version }) => uri === document.uri.toString() && version < document.version);
  return earlier.find((offer) => text.startsWith(offer.text, offer.offset))?.offset;
}

export function renameCommand(): vscode.Disposable {
  return vscode.commands.registerCommand(COMMAND, async () => {
    const editor = vscode.window.activeTextEditor;
    const offset = editor && extractedAt(editor.document);
    if (editor && offset !== undefined) {
      const position = editor.document.positionAt(offset);
      editor.selection = new vscode.Selection(position, position);
      await vscode.commands.executeCommand("editor.action.rename");
    }
  });
}
