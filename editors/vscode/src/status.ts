import * as vscode from "vscode";

/** The states of a pair, the one that most needs the user first. */
const states = ["different", "error", "unknown", "stale", "checking", "equivalent"] as const;

/** The parameters of the notification loopeq/status. */
export interface Status {
  uri: string;
  original: string;
  state: (typeof states)[number];
  goalsProved: number;
  goalsReused: number;
  milliseconds: number;
  partial?: boolean;
  assumptions?: string[];
  flagsFrom?: string;
  removed?: boolean;
}

export function isVerdict({ state }: Status): boolean {
  return state !== "checking" && state !== "stale";
}

export function involves(status: Status, file: vscode.Uri): boolean {
  return [status.uri, status.original].includes(file.toString());
}

/** The latest status of every pair. */
export class Statuses {
  private readonly byPair = new Map<string, Status>();
  private readonly changed = new vscode.EventEmitter<Status | undefined>();
  readonly onDidChange = this.changed.event;

  record(status: Status): void {
    const key = `${status.uri} ${status.original}`;
    if (status.removed) {
      this.byPair.delete(key);
    } else {
      this.byPair.set(key, status);
    }
    this.changed.fire(status);
  }

  clear(): void {
    this.byPair.clear();
    this.changed.fire(undefined);
  }

  /** The worst status among the pairs that a file is a side of. */
  of(file: vscode.Uri): Status | undefined {
    return [...this.byPair.values()]
      .filter((status) => involves(status, file))
      .sort((a, b) => states.indexOf(a.state) - states.indexOf(b.state))[0];
  }
}
