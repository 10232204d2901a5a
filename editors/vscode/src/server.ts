/** The life of the language client. */
import * as vscode from "vscode";
import { LanguageClient, type LanguageClientOptions, State, type StaticFeature } from "vscode-languageclient/node";
import { withOwnConsent } from "./consent";
import { locateServer } from "./locate";
import type { Status } from "./protocol";
import { promptRename } from "./rename";

const SCHEMES = ["file", "untitled"];

/** Asks for the notifications `pstable/status` and `pstable/document`. */
const EXTENSIONS: StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = { pstableStatus: true, pstableDocuments: true };
  },
  initialize() {},
  clear() {},
  getState: () => ({ kind: "static" }),
};

export function isProgram(document: vscode.TextDocument): boolean {
  return document.languageId === "asp" && SCHEMES.includes(document.uri.scheme);
}

export interface ServerHooks {
  /** The program that a command without arguments is about. */
  program(): vscode.TextDocument | undefined;
  showDocument(title: string, text: string): Promise<void>;
  /** Answers the code actions that ask why. */
  explain(atom: string | undefined): void;
  /** A program has a script that may not run. */
  askForConsent(): Promise<void>;
}

export class Server implements vscode.Disposable {
  private client: LanguageClient | undefined;
  private wasStarted = false;
  private restarting: Promise<void> = Promise.resolve();
  private readonly output = vscode.window.createOutputChannel("pstable", { log: true });
  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires when answers given earlier may no longer hold. */
  readonly onDidChange = this.changed.event;
  private readonly progressed = new vscode.EventEmitter<void>();
  /** Fires when a solve starts, advances or ends. */
  readonly onDidProgress = this.progressed.event;
  private readonly solves = new Map<string, Status>();
  /** Why the server does not run, unless it is starting. */
  problem: string | undefined;

  constructor(
    private readonly extensionPath: string,
    private readonly hooks: ServerHooks,
  ) {}

  get running(): boolean {
    return this.client?.state === State.Running;
  }

  /** Starts the server unless it has been started before. */
  ensureStarted(): Promise<void> {
    return this.wasStarted ? this.restarting : this.restart();
  }

  /** What the server says of a document while it solves it. */
  workOn(document: vscode.TextDocument | undefined): Status | undefined {
    return document && this.solves.get(document.uri.toString());
  }

  restart(): Promise<void> {
    this.wasStarted = true;
    this.restarting = this.restarting.then(() => this.stop()).then(() => this.start());
    return this.restarting;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    await client?.dispose().catch((error: unknown) => this.output.warn(String(error)));
  }

  request<T>(
    method: string,
    document: vscode.TextDocument,
    more?: object,
    token?: vscode.CancellationToken,
  ): Promise<T> {
    if (!this.client) {
      return Promise.reject(new Error("The server is not running."));
    }
    const parameters = { textDocument: { uri: this.client.code2ProtocolConverter.asUri(document.uri) }, ...more };
    return token ? this.client.sendRequest(method, parameters, token) : this.client.sendRequest(method, parameters);
  }

  private async start(): Promise<void> {
    this.problem = undefined;
    try {
      const command = locateServer(this.extensionPath);
      this.output.info(`Starting ${command}`);
      const client = new LanguageClient("pstable", "pstable", { command, args: ["lsp"] }, this.options());
      this.client = client;
      client.registerFeature(EXTENSIONS);
      client.onNotification("pstable/status", (status: Status) => this.follow(status));
      client.onNotification("pstable/document", ({ title, text }: { title: string; text: string }) =>
        this.hooks.showDocument(title, text),
      );
      client.onDidChangeState(({ newState }) => {
        const died = newState === State.Stopped && this.client === client;
        this.problem = died ? "The server has stopped. Its log is in the output channel pstable." : undefined;
        this.stateChanged();
      });
      await client.start().catch((error: unknown) => {
        throw new Error(`${command} did not start (${String(error)}). Set pstable.server.path to a working server.`);
      });
    } catch (error) {
      this.problem = error instanceof Error ? error.message : String(error);
      void this.report(this.problem);
    }
    this.stateChanged();
  }

  private follow(status: Status): void {
    const uri = vscode.Uri.parse(status.uri).toString();
    if (status.needsConsent) {
      void this.hooks.askForConsent();
    }
    const before = this.solves.get(uri);
    // The panel may show the first model of a solve, and must ask again once the rest are listed.
    const goesOn = status.busy && before !== undefined && (before.count === 0 || before.count === status.count);
    if (status.busy) {
      this.solves.set(uri, status);
    } else {
      this.solves.delete(uri);
    }
    if (!goesOn) {
      this.changed.fire();
    }
    this.progressed.fire();
  }

  private stateChanged(): void {
    this.solves.clear();
    void vscode.commands.executeCommand("setContext", "pstable.running", this.running);
    this.changed.fire();
  }

  private async report(problem: string): Promise<void> {
    // A notification would turn [text](target) in a path into a link.
    if (await vscode.window.showErrorMessage(problem.replaceAll("](", "] ("), "Open Settings")) {
      await vscode.commands.executeCommand("workbench.action.openSettings", "pstable.server.path");
    }
  }

  private options(): LanguageClientOptions {
    return {
      documentSelector: SCHEMES.map((scheme) => ({ scheme, language: "asp" })),
      outputChannel: this.output,
      markdown: { isTrusted: false, supportHtml: false },
      middleware: {
        // The status bar item shows the progress, and a second spinner beside it would say the same.
        handleWorkDoneProgress: () => undefined,
        workspace: {
          configuration: async (parameters, token, next) => {
            const sections = await next(parameters, token);
            return Array.isArray(sections) ? sections.map(withOwnConsent) : sections;
          },
          // A change of the path also restarts the server, and the old one can no longer be told.
          didChangeConfiguration: async (_, next) => {
            const client = this.client;
            await this.restarting;
            if (client === this.client && this.running) {
              // With no sections, no settings are sent, and the server asks for them.
              await next(undefined);
            }
          },
        },
        provideCodeActions: async (document, range, context, token, next) => {
          const actions = await next(document, range, context, token);
          actions?.forEach((action) => promptRename(document, action));
          return actions;
        },
        executeCommand: (command, given, next): unknown => {
          if (command === "pstable.explain") {
            return this.hooks.explain((given[0] as { atom?: string } | undefined)?.atom);
          }
          const uri = this.hooks.program()?.uri.toString();
          return next(command, given.length === 0 && uri ? [uri] : given);
        },
      },
    };
  }

  dispose(): void {
    this.changed.dispose();
    this.progressed.dispose();
    this.output.dispose();
  }
}
