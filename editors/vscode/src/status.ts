/** The status bar: the semantics with the count and the only spinner, and the program that is solved. */
import * as vscode from "vscode";
import { withoutIcons } from "./places";
import type { Models, Program } from "./protocol";
import type { Server } from "./server";
import { type CurrentProgram, Watch } from "./watch";

const ICONS = {
  satisfiable: "check",
  optimum: "check",
  unsatisfiable: "circle-slash",
  unknown: "watch",
  error: "warning",
};

export function statusItems(server: Server, program: CurrentProgram): vscode.Disposable {
  const models = new Watch(server, program, (document, token) =>
    server.request<Models>("pstable/models", document, { mostAtoms: 0 }, token),
  );
  const programs = new Watch(server, program, (document, token) =>
    server.request<Program[]>("pstable/programs", document, {}, token),
  );
  const item = vscode.window.createStatusBarItem("pstable.status", vscode.StatusBarAlignment.Left, -1);
  item.name = "pstable";
  const picker = vscode.window.createStatusBarItem("pstable.program", vscode.StatusBarAlignment.Left, -2);
  picker.name = "pstable: Program";
  picker.command = "pstable.pickProgram";
  picker.tooltip = "Choose the program that this file is solved in";
  let semantics = "pstable";
  let choices: Program[] = [];

  function render(): void {
    const { data, problem } = models.latest;
    const work = server.workOn(program.document);
    item.command = server.problem ? "pstable.restart" : "pstable.showModels";
    item.backgroundColor = server.problem ? new vscode.ThemeColor("statusBarItem.errorBackground") : undefined;
    item.tooltip = "Show the models";
    if (data) {
      semantics = data.semantics === "pstable" ? "p-stable" : "stable";
      const icon = data.needsInput.length > 0 ? "info" : ICONS[data.status];
      item.text = `$(${work ? "loading~spin" : icon}) ${withoutIcons(work?.total ? work.summary : data.summary)}`;
    } else if (problem) {
      item.text = server.problem ? "$(error) pstable: no server" : `$(warning) ${semantics}: not solved`;
      item.tooltip = server.problem ? `${problem}\nClick to restart it.` : problem;
    } else {
      item.text = `$(loading~spin) ${semantics}: ${server.running ? "solving" : "starting"}`;
    }
    choices = programs.latest.data ?? (programs.latest.problem ? [] : choices);
    picker.text = `$(files) ${withoutIcons(choices.find(({ active }) => active)?.name ?? "Choose a program")}`;
    const active = vscode.window.activeTextEditor?.document;
    const isWanted = program.document && (!active || active.languageId === "asp");
    item[isWanted ? "show" : "hide"]();
    picker[isWanted && (choices.length > 1 || choices[0]?.active === false) ? "show" : "hide"]();
  }

  render();
  return vscode.Disposable.from(
    item,
    picker,
    models,
    programs,
    models.onDidUpdate(render),
    programs.onDidUpdate(render),
    server.onDidProgress(render),
    vscode.window.onDidChangeActiveTextEditor(render),
  );
}
