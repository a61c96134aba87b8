import * as path from "node:path";
import { Worker } from "node:worker_threads";
import * as vscode from "vscode";
import { type Click, graphPage } from "./graph-page";
import type { Server } from "./server";
import { involves, isVerdict, type Status, type Statuses } from "./status";

/** Opens a view of a pair's dependence graphs that follows its checks. Tells whether the file has a pair. */
export async function showGraph(file: vscode.Uri, server: Server, statuses: Statuses): Promise<boolean> {
  const draw = async (token: vscode.CancellationToken): Promise<string | undefined> => {
    const dot = await server.graph(file, token);
    return dot && graphPage(await layOut(dot, token));
  };
  const page = await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title: "Drawing the dependence graphs", cancellable: true },
    (_, token) => draw(token),
  );
  if (page === undefined) {
    return false;
  }

  const title = `Graphs of ${path.basename(file.fsPath)}`;
  const panel = vscode.window.createWebviewPanel("loopeq.graph", title, vscode.ViewColumn.Beside, {
    enableScripts: true,
    localResourceRoots: [],
  });
  panel.webview.html = page;
  panel.webview.onDidReceiveMessage((click: Click) => reveal(click, statuses.of(file)));

  let redrawing = new vscode.CancellationTokenSource();
  const listener = statuses.onDidChange(async (status) => {
    if (status !== undefined && !involves(status, file)) {
      return;
    }
    redrawing.cancel();
    const { token } = (redrawing = new vscode.CancellationTokenSource());
    panel.title = `${title} (outdated)`;
    // If the new code has no graph, the old one stays, marked as outdated; the diagnostics say why.
    const next = status && isVerdict(status) ? await draw(token).catch(() => undefined) : undefined;
    if (next !== undefined && !token.isCancellationRequested) {
      panel.title = title;
      panel.webview.html = next;
    }
  });
  panel.onDidDispose(() => {
    redrawing.cancel();
    listener.dispose();
  });
  return true;
}

/** Goes to the line that a part of the drawing comes from, unless that is in a git revision. */
async function reveal({ side, line }: Click, status: Status | undefined): Promise<void> {
  const target = side === "o" ? status?.original : status?.uri;
  if (target?.startsWith("file:") && Number.isInteger(line) && line > 0) {
    const selection = new vscode.Range(line - 1, 0, line - 1, 0);
    await vscode.window.showTextDocument(vscode.Uri.parse(target), { selection, viewColumn: vscode.ViewColumn.One });
  }
}

function layOut(dot: string, token: vscode.CancellationToken): Promise<string> {
  return new Promise((resolve, reject) => {
    const worker = new Worker(path.join(__dirname, "layout-worker.js"), { workerData: dot });
    worker.once("message", resolve).once("error", reject);
    token.onCancellationRequested(() => {
      void worker.terminate();
      reject(new vscode.CancellationError());
    });
  });
}
