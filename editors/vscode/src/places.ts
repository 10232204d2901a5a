/** Going to the places that the server names. */
import { basename } from "node:path";
import * as vscode from "vscode";
import type { Place } from "./protocol";

export function rangeOf({ range: { start, end } }: Place): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

/** Text for a label or the status bar, which would turn $(name) into an icon. */
export function withoutIcons(text: string): string {
  return text.replaceAll("$(", "\\$(");
}

/** Goes to one of the rules, and asks which if there are several. */
export async function revealOneOf(places: Place[]): Promise<void> {
  const item = async (place: Place): Promise<vscode.QuickPickItem & { place: Place }> => {
    const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(place.uri));
    const label = withoutIcons(document.getText(rangeOf(place)).replace(/\s+/g, " "));
    return { place, label, description: `${basename(document.fileName)}:${place.range.start.line + 1}` };
  };
  const placeHolder = "Rules that can derive it";
  const place =
    places.length < 2
      ? places[0]
      : (await vscode.window.showQuickPick(Promise.all(places.map(item)), { placeHolder }))?.place;
  if (place) {
    await reveal(place);
  }
}

/** Goes to a place in the column of its editor, so that the panel stays in view. */
export async function reveal(place: Place): Promise<void> {
  const uri = vscode.Uri.parse(place.uri);
  const editors = vscode.window.visibleTextEditors;
  const editor = editors.find((each) => each.document.uri.toString() === uri.toString()) ?? editors[0];
  const viewColumn = editor?.viewColumn ?? vscode.ViewColumn.One;
  await vscode.window.showTextDocument(uri, { selection: rangeOf(place), viewColumn });
}
