/** Snippets, each offered only where it can stand. VS Code would offer contributed ones anywhere. */
import * as vscode from "vscode";
import SNIPPETS from "./snippets.json";

const COMMENT_OR_STRING = /%\*[^]*?(?:\*%|$)|%.*|"(?:[^"\\\n]|\\.)*"?/g;

/** What can begin after this text. */
function placeAfter(before: string): "statement" | "literal" | undefined {
  // The mark stands for the cursor, and goes if that is inside a comment or a string.
  const code = `${before}\0`.replace(COMMENT_OR_STRING, " ").replaceAll("..", " ");
  const statement = code.slice(code.lastIndexOf(".") + 1).replace(/^\s*\[[^\]]*\]/, "");
  const start = /^([^]*?)\w*\0$/.exec(statement)?.[1]?.trim();
  if (start === undefined) {
    return undefined;
  }
  const depth = start.replace(/[^({]/g, "").length - start.replace(/[^)}]/g, "").length;
  if (start === "") {
    return "statement";
  }
  return depth === 0 && /:[-~]([^]*[,;])?$/.test(start) ? "literal" : undefined;
}

export function snippets(): vscode.Disposable {
  return vscode.languages.registerCompletionItemProvider("asp", {
    provideCompletionItems(document, position) {
      const start = new vscode.Position(Math.max(position.line - 200, 0), 0);
      const place = placeAfter(document.getText(new vscode.Range(start, position)).slice(-20_000));
      const fitting = Object.entries(SNIPPETS).filter(([, snippet]) => snippet.place === place);
      return fitting.map(([name, { prefix, body, description }]) => {
        const item = new vscode.CompletionItem({ label: prefix, description: name }, vscode.CompletionItemKind.Snippet);
        item.insertText = new vscode.SnippetString(body.join("\n"));
        item.documentation = description;
        return item;
      });
    },
  });
}
