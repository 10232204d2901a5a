/** Keeps the answer to one request current while the user types and moves between programs. */
import { basename } from "node:path";
import * as vscode from "vscode";
import type { Update } from "./protocol";
import { type Server, isProgram } from "./server";

/** Milliseconds. A burst of keys makes one request. */
const DELAY = 100;

/** The column after the program's, wherever the focus is, so that views do not pile up in ever more columns. */
export function besideProgram(): vscode.ViewColumn {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  const column = editors.find((editor) => editor && isProgram(editor.document))?.viewColumn;
  return column === undefined ? vscode.ViewColumn.Beside : column + 1;
}

/** The program in the active editor, or the last one while the focus is elsewhere. */
export class CurrentProgram implements vscode.Disposable {
  document: vscode.TextDocument | undefined;
  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires for another program, and for an edit to any, since this one may include it. */
  readonly onDidChange = this.changed.event;
  private readonly subscriptions = vscode.Disposable.from(
    this.changed,
    vscode.window.onDidChangeActiveTextEditor(() => this.follow()),
    // A change of language closes the document and opens it again.
    vscode.workspace.onDidOpenTextDocument(() => this.follow()),
    vscode.workspace.onDidCloseTextDocument(() => this.follow()),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (isProgram(document) && contentChanges.length > 0) {
        this.changed.fire();
      }
    }),
  );

  constructor() {
    this.follow();
  }

  private follow(): void {
    const visible = vscode.window.visibleTextEditors.map((editor) => editor.document);
    const candidates = [vscode.window.activeTextEditor?.document, this.document, ...visible];
    const document = candidates.find((each) => each && !each.isClosed && isProgram(each));
    if (document !== this.document) {
      this.document = document;
      this.changed.fire();
    }
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}

export class Watch<T> implements vscode.Disposable {
  latest: Update<T> = { file: "" };
  private timer: NodeJS.Timeout | undefined;
  private pending: vscode.CancellationTokenSource | undefined;
  private readonly updated = new vscode.EventEmitter<Update<T>>();
  readonly onDidUpdate = this.updated.event;
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly server: Server,
    private readonly program: CurrentProgram,
    private readonly question: (document: vscode.TextDocument, token: vscode.CancellationToken) => Promise<T>,
  ) {
    const refresh = (): void => this.refresh();
    this.subscriptions = vscode.Disposable.from(
      this.updated,
      server.onDidChange(refresh),
      program.onDidChange(refresh),
    );
    this.refresh();
  }

  /** Asks again, after a pause that is meant for typing. */
  refresh(delay = DELAY): void {
    this.cancel();
    const document = this.program.document;
    if (!document) {
      this.publish({ file: "", problem: "Open a .lp file." });
      return;
    }
    const file = basename(document.fileName);
    this.publish({ file, problem: this.server.problem });
    if (this.server.running) {
      this.timer = setTimeout(() => void this.ask(document, file), delay);
    }
  }

  private async ask(document: vscode.TextDocument, file: string): Promise<void> {
    const { token } = (this.pending = new vscode.CancellationTokenSource());
    const update = await this.question(document, token).then(
      (data): Update<T> => ({ file, data }),
      (error: unknown): Update<T> => ({ file, problem: error instanceof Error ? error.message : String(error) }),
    );
    if (!token.isCancellationRequested) {
      this.pending = undefined;
      this.publish(update);
    }
  }

  private publish(update: Update<T>): void {
    this.latest = update;
    this.updated.fire(update);
  }

  private cancel(): void {
    clearTimeout(this.timer);
    this.pending?.cancel();
    this.pending = undefined;
  }

  dispose(): void {
    this.cancel();
    this.subscriptions.dispose();
  }
}
