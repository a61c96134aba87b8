import * as path from "node:path";
import * as vscode from "vscode";
import { isVerdict, type Status, type Statuses } from "./status";

const looks: Record<Status["state"], { icon: string; meaning: string; background?: string }> = {
  checking: { icon: "sync~spin", meaning: "is being checked against" },
  equivalent: { icon: "pass-filled", meaning: "is proved equivalent to" },
  different: { icon: "error", meaning: "differs from", background: "statusBarItem.errorBackground" },
  unknown: { icon: "question", meaning: "is neither proved nor refuted against", background: "statusBarItem.warningBackground" },
  error: { icon: "warning", meaning: "could not be compared with", background: "statusBarItem.warningBackground" },
  stale: { icon: "circle-large", meaning: "has edits that are not yet checked against" },
};

/** Shows the verdict on the active editor's file. */
export function createStatusBar(statuses: Statuses): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("verdict", vscode.StatusBarAlignment.Left);
  item.name = "loopeq verdict";

  const update = (): void => {
    const file = vscode.window.activeTextEditor?.document.uri;
    const status = file && statuses.of(file);
    void vscode.commands.executeCommand("setContext", "loopeq.paired", status !== undefined);
    if (status === undefined) {
      item.hide();
      return;
    }
    const { icon, background } = looks[status.state];
    item.text = `$(${icon}) loopeq: ${status.state}${status.partial ? " (partial)" : ""}`;
    item.tooltip = tooltip(status);
    item.backgroundColor = background === undefined ? undefined : new vscode.ThemeColor(background);
    item.command = background === undefined ? "loopeq.checkNow" : "workbench.actions.view.problems";
    item.show();
  };
  return vscode.Disposable.from(item, statuses.onDidChange(update), vscode.window.onDidChangeActiveTextEditor(update));
}

/** Plain text, since names and assumptions come from the user's files. */
function tooltip(status: Status): string {
  const lines = [`${nameOf(status.uri)} ${looks[status.state].meaning} ${nameOf(status.original)}.`];
  if (isVerdict(status)) {
    lines.push(
      ...(status.assumptions ?? []).map((assumption) => `Assuming: ${assumption}`),
      status.flagsFrom === undefined ? "No file of compiler flags was read." : `Flags from ${status.flagsFrom}`,
      `Goals: ${status.goalsProved} proved, ${status.goalsReused} reused, in ${status.milliseconds} ms`,
    );
  }
  return lines.join("\n");
}

function nameOf(side: string): string {
  return side.startsWith("file:") ? path.basename(vscode.Uri.parse(side).fsPath) : side;
}
