/** The `%@ expect` lines in the test explorer. They are found in the text, and judged by the server. */
import * as vscode from "vscode";
import { withoutIcons } from "./places";
import type { Test } from "./protocol";
import { type Server, isProgram } from "./server";

const PROGRAMS = "**/*.{lp,ilp,clp,dlp,iclp,clingo}";
const MOST_FILES = 5000;
/** Bytes. A larger file is an instance, and is searched only once it is open. */
const LARGEST_FILE = 1 << 20;

export function testExplorer(server: Server): vscode.Disposable {
  const controller = vscode.tests.createTestController("pstable", "pstable");

  function discover(uri: vscode.Uri, text: string): void {
    const lines = text.includes("%@") ? text.split(/\r\n?|\n/) : [];
    const tests = lines.flatMap((line, index) => {
      const claim = /^(?:[^%"]|"(?:[^"\\]|\\.)*")*%@\s*(expect\b.*)/.exec(line.slice(0, 2000))?.[1];
      if (!claim) {
        return [];
      }
      const test = controller.createTestItem(String(index), withoutIcons(claim.trim()), uri);
      test.range = new vscode.Range(index, 0, index, line.length);
      return [test];
    });
    if (tests.length === 0) {
      controller.items.delete(uri.toString());
      return;
    }
    const label = withoutIcons(vscode.workspace.asRelativePath(uri));
    const file = controller.items.get(uri.toString()) ?? controller.createTestItem(uri.toString(), label, uri);
    file.children.replace(tests);
    controller.items.add(file);
  }

  function discoverOpen(document: vscode.TextDocument): void {
    if (isProgram(document)) {
      discover(document.uri, document.getText());
    }
  }

  async function discoverOnDisk(uri: vscode.Uri): Promise<void> {
    const isOpen = vscode.workspace.textDocuments.some((document) => document.uri.toString() === uri.toString());
    try {
      if (!isOpen && (await vscode.workspace.fs.stat(uri)).size <= LARGEST_FILE) {
        discover(uri, new TextDecoder().decode(await vscode.workspace.fs.readFile(uri)));
      }
    } catch {
      controller.items.delete(uri.toString());
    }
  }

  async function discoverAll(): Promise<void> {
    for (const uri of await vscode.workspace.findFiles(PROGRAMS, undefined, MOST_FILES)) {
      await discoverOnDisk(uri);
    }
  }

  async function judge(run: vscode.TestRun, uri: vscode.Uri, tests: vscode.TestItem[]): Promise<void> {
    tests.forEach((test) => run.started(test));
    await server.ensureStarted();
    const document = await vscode.workspace.openTextDocument(uri);
    const results = await server.request<Test[]>("pstable/tests", document, {}, run.token);
    const own = results.filter(({ location }) => vscode.Uri.parse(location.uri).toString() === uri.toString());
    for (const test of tests) {
      const result = own.find(({ location }) => location.range.start.line === test.range?.start.line);
      const message = new vscode.TestMessage(result?.message ?? result?.status ?? "");
      message.location = test.range && new vscode.Location(uri, test.range);
      if (result?.status === "passed") {
        run.passed(test);
      } else if (result?.status === "failed") {
        run.failed(test, message);
      } else if (!result || result.status === "skipped") {
        run.appendOutput(`${test.label}: ${result?.message ?? "not run"}\r\n`, undefined, test);
        run.skipped(test);
      } else {
        run.errored(test, message);
      }
    }
  }

  async function runTests(request: vscode.TestRunRequest): Promise<void> {
    const run = controller.createTestRun(request);
    const isAmong = (items: readonly vscode.TestItem[], test: vscode.TestItem): boolean =>
      items.some((item) => item.uri?.toString() === test.uri?.toString() && (!item.range || item.id === test.id));
    const isWanted = (test: vscode.TestItem): boolean =>
      (!request.include || isAmong(request.include, test)) && !isAmong(request.exclude ?? [], test);
    for (const [, file] of [...controller.items]) {
      const tests = [...file.children].map(([, test]) => test).filter(isWanted);
      if (file.uri && tests.length > 0 && !run.token.isCancellationRequested) {
        await judge(run, file.uri, tests).catch((error: unknown) =>
          tests.forEach((test) => run.errored(test, new vscode.TestMessage(String(error)))),
        );
      }
    }
    run.end();
  }

  controller.resolveHandler = controller.refreshHandler = discoverAll;
  controller.createRunProfile("Run", vscode.TestRunProfileKind.Run, runTests, true);
  vscode.workspace.textDocuments.forEach(discoverOpen);
  const watcher = vscode.workspace.createFileSystemWatcher(PROGRAMS);
  const timers = new Map<vscode.TextDocument, NodeJS.Timeout>();
  return vscode.Disposable.from(
    controller,
    watcher,
    watcher.onDidCreate(discoverOnDisk),
    watcher.onDidChange(discoverOnDisk),
    watcher.onDidDelete((uri) => controller.items.delete(uri.toString())),
    vscode.workspace.onDidOpenTextDocument(
      (document) => controller.items.get(document.uri.toString()) ?? discoverOpen(document),
    ),
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      clearTimeout(timers.get(document));
      timers.set(
        document,
        setTimeout(() => timers.delete(document) && discoverOpen(document), 300),
      );
    }),
  );
}
