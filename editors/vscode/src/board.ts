/** The extension's side of the models panel: it asks the server for what the panel shows, and does what it asks. */
import * as vscode from "vscode";
import { openPanel } from "./panel";
import { reveal, revealOneOf } from "./places";
import {
  BUTTON_COMMANDS,
  type Board,
  type BoardUpdate,
  type Explanation,
  type FromWebview,
  type Models,
  type Pictures,
  type Place,
  type Program,
  type Question,
} from "./protocol";
import type { Server } from "./server";
import { type CurrentProgram, Watch } from "./watch";

/** Atoms of each model that the panel lists. */
const MOST_ATOMS = 2000;

/** A `pstable` on PATH may be older than the extension, and lack these fields. */
const OLDER_SERVER = { sizes: [], stable: [], assumptions: [] };

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export class ModelsPanel implements vscode.Disposable {
  private open: { panel: vscode.WebviewPanel; watch: Watch<Board> } | undefined;
  /** The id of the view that the user chose, for each document. */
  private readonly views = new Map<string, string>();
  private asked: { uri: string; question: Question } | undefined;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly server: Server,
    private readonly program: CurrentProgram,
  ) {}

  show(): void {
    if (this.open) {
      this.open.panel.reveal(undefined, true);
      return;
    }
    const { server, program } = this;
    const watch = new Watch(server, program, (document, token) => this.gather(document, token));
    const source = {
      get latest(): BoardUpdate {
        return { ...watch.latest, work: server.workOn(program.document) };
      },
      onDidUpdate: (listener: (event: unknown) => void) =>
        vscode.Disposable.from(watch.onDidUpdate(listener), server.onDidProgress(listener)),
    };
    const panel = openPanel(this.extensionUri, "models", "Models", source, (message) =>
      this.receive(message).catch((error: unknown) => {
        // A notification would turn [text](target) in an atom into a link.
        void vscode.window.showErrorMessage(messageOf(error).replaceAll("](", "] ("));
      }),
    );
    panel.onDidDispose(() => {
      watch.dispose();
      this.open = this.asked = undefined;
    });
    this.open = { panel, watch };
  }

  /** Shows why an atom holds or not. Without one, why there is no model or why a model is not stable. */
  explain(atom: string | undefined): void {
    this.show();
    this.ask({ atom });
  }

  private ask(question: Question | null): void {
    const uri = this.program.document?.uri.toString();
    this.asked = question && uri ? { uri, question } : undefined;
    this.open?.watch.refresh(0);
  }

  private async gather(document: vscode.TextDocument, token: vscode.CancellationToken): Promise<Board> {
    const uri = document.uri.toString();
    const request = <T>(method: string, more: object): Promise<T> => this.server.request(method, document, more, token);
    const [answer, drawn, programs] = await Promise.all([
      request<Models>("pstable/models", { mostAtoms: MOST_ATOMS, early: true }),
      request<Pictures>("pstable/picture", { format: "svg", view: this.views.get(uri), early: true }).catch(messageOf),
      request<Program[]>("pstable/programs", {}).catch(() => []),
    ]);
    const models = { ...OLDER_SERVER, ...answer };
    const model = models.models.length > 0 ? (models.selected ?? 0) : null;
    const pictures =
      typeof drawn === "string"
        ? { model, views: [], drawn: [], changes: null, notes: [`The server gave no picture: ${drawn}`] }
        : drawn;
    const own = this.asked?.uri === uri && models.models.length > 0 ? this.asked.question : undefined;
    const question = models.status === "unsatisfiable" && models.needsInput.length === 0 ? {} : own;
    const explanation =
      question &&
      (await request<Explanation>("pstable/explain", question).catch((error: unknown) => ({
        title: messageOf(error),
        lines: [],
      })));
    return { uri, models, pictures, programs, explanation };
  }

  private async receive(message: FromWebview): Promise<void> {
    const document = this.program.document;
    if (!document) {
      return;
    }
    const uri = document.uri.toString();
    const run = (name: string, more?: object): Thenable<void> =>
      vscode.commands.executeCommand(`pstable.${name}`, { uri, ...more });
    switch (message.kind) {
      case "reveal":
        return reveal(message.place);
      case "atom":
        return revealOneOf(await this.server.request<Place[]>("pstable/atomRules", document, { atom: message.atom }));
      case "select":
        this.asked = undefined;
        await run(message.model === null ? "allModels" : "selectModel", { model: message.model });
        return this.open?.watch.refresh(0);
      case "view":
        this.views.set(uri, message.id);
        return this.open?.watch.refresh(0);
      case "why":
        return this.ask(message.question);
      case "assume":
        this.asked = undefined;
        return run("assume", { atom: message.atom, value: message.value });
      case "command":
        return BUTTON_COMMANDS.includes(message.name) ? run(message.name) : undefined;
      case "program":
        return run("selectProgram", { name: message.name });
      case "copy":
        return this.copy(document, message.model);
      case "save":
        return save(document, message.svg);
      case "ready":
        return;
    }
  }

  private async copy(document: vscode.TextDocument, model: number): Promise<void> {
    const { text, count } = await this.server.request<{ text: string; count: number }>("pstable/facts", document, {
      model,
    });
    await vscode.env.clipboard.writeText(text);
    vscode.window.setStatusBarMessage(`Copied ${count} ${count === 1 ? "fact" : "facts"}`, 4000);
  }

  dispose(): void {
    this.open?.panel.dispose();
  }
}

async function save(document: vscode.TextDocument, svg: string): Promise<void> {
  const beside = document.uri.with({ path: `${document.uri.path.replace(/\.\w+$/, "")}.svg` });
  const defaultUri = document.isUntitled ? undefined : beside;
  const target = await vscode.window.showSaveDialog({ defaultUri, filters: { SVG: ["svg"] } });
  if (target) {
    await vscode.workspace.fs.writeFile(target, new TextEncoder().encode(svg));
  }
}
