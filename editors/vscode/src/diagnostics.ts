import type * as vscode from "vscode";

// VS Code puts a diagnostic, with a row for each related place, above the hover, and shows 13 rows in all.
const rowsForDiagnostic = 8;
const columns = 85;
const rowsPerPlace = 1.5;

/** Keeps as many related places as leave the comparison of the sides in sight, and at least one. The graph has them all. */
export function leaveRoomForHover(diagnostic: vscode.Diagnostic): vscode.Diagnostic {
  const rows = diagnostic.message.split("\n").reduce((sum, line) => sum + Math.ceil(line.length / columns), 0);
  const room = Math.max(Math.floor((rowsForDiagnostic - rows) / rowsPerPlace), 1);
  if (diagnostic.relatedInformation !== undefined) {
    diagnostic.relatedInformation = diagnostic.relatedInformation.slice(0, room);
  }
  return diagnostic;
}
