import * as vscode from "vscode";
import { LSPErrorCodes, ResponseError } from "vscode-languageclient/node";
import { showGraph } from "./graph";
import { showMarks } from "./marks";
import { chooseOriginal } from "./original";
import { Server } from "./server";
import { Statuses } from "./status";
import { createStatusBar } from "./status-bar";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const statuses = new Statuses();
  const server = (running = new Server(statuses));
  context.subscriptions.push(
    createStatusBar(statuses),
    showMarks(server, statuses),
    editorCommand("loopeq.checkNow", async ({ document }) => {
      if (!(await server.check(document.uri))) {
        await offerToPair();
      }
    }),
    editorCommand("loopeq.chooseOriginal", async ({ document }) => {
      if (await chooseOriginal(document)) {
        await server.check(document.uri);
      }
    }),
    editorCommand("loopeq.goToCounterpart", async ({ document, selection }) => {
      const targets = await server.counterparts(document, selection.active);
      const nothing = "No counterpart is known for this statement";
      await vscode.commands.executeCommand("editor.action.goToLocations", document.uri, selection.active, targets, "peek", nothing);
    }),
    editorCommand("loopeq.showGraph", async ({ document }) => {
      if (!(await showGraph(document.uri, server, statuses))) {
        await offerToPair();
      }
    }),
    vscode.commands.registerCommand("loopeq.restart", () => server.restart()),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("loopeq.path")) {
        await server.restart();
      } else if (change.affectsConfiguration("loopeq")) {
        await server.sendOptions();
      }
    }),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

/** Registers a command that works on the active editor, and shows its failure as a message. */
function editorCommand(name: string, run: (editor: vscode.TextEditor) => Promise<void>): vscode.Disposable {
  return vscode.commands.registerCommand(name, async () => {
    const editor = vscode.window.activeTextEditor;
    try {
      if (editor?.document.uri.scheme !== "file") {
        throw new Error("loopeq works on a C file that has been saved.");
      }
      await run(editor);
    } catch (error) {
      if (!isCancellation(error)) {
        // A message may quote the user's code, in which a notification would take "[a](b)" for a link.
        void vscode.window.showErrorMessage((error instanceof Error ? error.message : String(error)).replaceAll("](", "] ("));
      }
    }
  });
}

function isCancellation(error: unknown): boolean {
  return error instanceof vscode.CancellationError || (error instanceof ResponseError && error.code === LSPErrorCodes.RequestCancelled);
}

async function offerToPair(): Promise<void> {
  if (await vscode.window.showInformationMessage("This file has no original to be compared with.", "Choose the Original…")) {
    await vscode.commands.executeCommand("loopeq.chooseOriginal");
  }
}
