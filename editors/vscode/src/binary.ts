import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

/** Finds the loopeq binary, or tells the user how to get it. */
export function findBinary(): string | undefined {
  const chosen = chosenPath();
  const binary = candidates(chosen || "loopeq").find(isExecutable);
  if (binary === undefined) {
    void explainMissing(chosen);
  }
  return binary;
}

function chosenPath(): string {
  const settings = vscode.workspace.getConfiguration("loopeq");
  const chosen = vscode.workspace.isTrusted ? settings.get("path") : settings.inspect("path")?.globalValue;
  return typeof chosen === "string" ? chosen.replace(/^~(?=\/)/, homedir()) : "";
}

/** Only absolute paths count: a relative one could lead into an untrusted workspace. */
function candidates(name: string): string[] {
  if (path.isAbsolute(name)) {
    return [name];
  }
  const folders = name.includes("/") ? trustedFolders() : searchPath();
  return folders.filter((folder) => path.isAbsolute(folder)).map((folder) => path.join(folder, name));
}

function trustedFolders(): string[] {
  const folders = vscode.workspace.isTrusted ? vscode.workspace.workspaceFolders : undefined;
  return folders?.map((folder) => folder.uri.fsPath) ?? [];
}

function searchPath(): string[] {
  const { PATH = "", GOBIN = "", GOPATH = path.join(homedir(), "go") } = process.env;
  return [...PATH.split(path.delimiter), GOBIN, ...GOPATH.split(path.delimiter).map((root) => path.join(root, "bin"))];
}

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

async function explainMissing(chosen: string): Promise<void> {
  const message = chosen
    ? "The setting loopeq.path does not name an executable file."
    : 'The loopeq binary was not found. Unpack a release archive onto your PATH, or run "go install ./cmd/loopeq" in a checkout.';
  const choice = await vscode.window.showErrorMessage(message, "Set the Path", "Try Again");
  if (choice === "Set the Path") {
    await vscode.commands.executeCommand("workbench.action.openSettings", "loopeq.path");
  } else if (choice === "Try Again") {
    await vscode.commands.executeCommand("loopeq.restart");
  }
}
