import { homedir } from "node:os";
import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  ExecuteCommandRequest,
  ImplementationRequest,
  LanguageClient,
  State,
} from "vscode-languageclient/node";
import { findBinary } from "./binary";
import { leaveRoomForHover } from "./diagnostics";
import type { Mark } from "./marks";
import type { Status, Statuses } from "./status";

/** The language server, across restarts. */
export class Server {
  private client: LanguageClient | undefined;
  private settled = Promise.resolve();
  private readonly log = vscode.window.createOutputChannel("loopeq", { log: true });

  constructor(private readonly statuses: Statuses) {}

  /** Starts the server afresh. Overlapping calls take turns. */
  restart(): Promise<void> {
    this.settled = this.settled
      .then(() => this.stop())
      .then(() => this.start())
      .catch((error: unknown) => {
        this.log.error(String(error));
      });
    return this.settled;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    if (client?.isRunning()) {
      await client.dispose();
    }
  }

  async sendOptions(): Promise<void> {
    if (this.client?.isRunning()) {
      await this.client.sendNotification(DidChangeConfigurationNotification.type, { settings: { loopeq: options() } });
    }
  }

  /** Starts a check of a file's pairs, and tells whether it has any. */
  async check(file: vscode.Uri): Promise<boolean> {
    return (await this.execute("loopeq.check", file)) === true;
  }

  /** Both dependence graphs as Graphviz DOT, unless the file has no pair. */
  async graph(file: vscode.Uri, token: vscode.CancellationToken): Promise<string | undefined> {
    const dot = await this.execute("loopeq.graph", file, token);
    return typeof dot === "string" ? dot : undefined;
  }

  /** The state of each statement of a file, and what was not checked. */
  async marks(file: vscode.Uri): Promise<Mark[]> {
    return (await this.execute("loopeq.marks", file)) as Mark[];
  }

  /** The statements of the other side that match the one at a position. */
  async counterparts(document: vscode.TextDocument, position: vscode.Position): Promise<vscode.Location[]> {
    const client = await this.running();
    const params = client.code2ProtocolConverter.asTextDocumentPositionParams(document, position);
    const found = await client.sendRequest(ImplementationRequest.type, params);
    return ((await client.protocol2CodeConverter.asDefinitionResult(found)) ?? []) as vscode.Location[];
  }

  private async execute(command: string, file: vscode.Uri, token?: vscode.CancellationToken): Promise<unknown> {
    const client = await this.running();
    return client.sendRequest(ExecuteCommandRequest.type, { command, arguments: [file.toString()] }, token);
  }

  private async running(): Promise<LanguageClient> {
    await this.settled;
    if (!this.client?.isRunning()) {
      await this.restart();
    }
    if (!this.client?.isRunning()) {
      throw new Error("The loopeq server is not running.");
    }
    return this.client;
  }

  private async start(): Promise<void> {
    const command = findBinary();
    if (command === undefined) {
      return;
    }
    this.client = new LanguageClient(
      "loopeq",
      { command, args: ["serve"], options: { cwd: homedir() } },
      {
        // VS Code takes a header for C++.
        documentSelector: [
          { scheme: "file", language: "c" },
          { scheme: "file", pattern: "**/*.{h,inc,def}" },
        ],
        initializationOptions: options,
        outputChannel: this.log,
        middleware: {
          handleDiagnostics(uri, diagnostics, next) {
            next(uri, diagnostics.map(leaveRoomForHover));
          },
        },
      },
    );
    this.client.onNotification("loopeq/status", (status: Status) => {
      this.statuses.record(status);
    });
    this.client.onDidChangeState(({ newState }) => {
      if (newState !== State.Running) {
        this.statuses.clear(); // nobody is left to withdraw a verdict
      }
    });
    await this.client.start();
  }
}

function options(): unknown {
  return vscode.workspace.getConfiguration().get("loopeq");
}
