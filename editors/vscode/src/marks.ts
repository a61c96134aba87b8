import * as vscode from "vscode";
import type { Server } from "./server";
import { involves, isVerdict, type Statuses } from "./status";

/** An item of the answer to the command loopeq.marks. */
export interface Mark {
  range: { start: { line: number; character: number }; end: { line: number; character: number } };
  state: "agrees" | "wrong" | "affected" | "unproved" | "unchecked";
}

/** The shapes differ as well as the colours, for those who cannot tell red from green. */
function gutterIcon(colour: string, path: string): vscode.DecorationRenderOptions {
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path d="${path}" fill="none" stroke="${colour}" stroke-width="1.6"/></svg>`;
  return { gutterIconPath: vscode.Uri.parse(`data:image/svg+xml;base64,${Buffer.from(svg).toString("base64")}`), gutterIconSize: "contain" };
}

const looks: Record<Mark["state"], vscode.DecorationRenderOptions> = {
  agrees: gutterIcon("#3fa455", "M4 8.5l3 3 5-7"),
  wrong: gutterIcon("#e5484d", "M4 4l8 8M12 4l-8 8"),
  affected: gutterIcon("#c77c02", "M8 4v8M5 9l3 3 3-3"),
  unproved: gutterIcon("#8b8b8b", "M8 5.5a2.5 2.5 0 1 0 .01 0"),
  unchecked: { opacity: "0.5" },
};

/** Shows each statement's state in the gutter, and dims what was not checked, while a verdict stands. */
export function showMarks(server: Server, statuses: Statuses): vscode.Disposable {
  const types = Object.entries(looks).map(([state, look]) => ({ state, type: vscode.window.createTextEditorDecorationType(look) }));
  const refresh = async (editor: vscode.TextEditor): Promise<void> => {
    const { document } = editor;
    const status = statuses.of(document.uri);
    const marks = status && isVerdict(status) ? await server.marks(document.uri).catch(() => []) : [];
    if (statuses.of(document.uri) !== status) {
      return; // a later refresh is under way
    }
    for (const { state, type } of types) {
      const ranges = marks.filter((mark) => mark.state === state).map(toRange);
      editor.setDecorations(type, ranges);
    }
  };
  return vscode.Disposable.from(
    ...types.map(({ type }) => type),
    statuses.onDidChange((status) =>
      Promise.all(vscode.window.visibleTextEditors.filter(({ document }) => !status || involves(status, document.uri)).map(refresh)),
    ),
    vscode.window.onDidChangeVisibleTextEditors((editors) => Promise.all(editors.map(refresh))),
  );
}

/** A statement gets its icon on its first line only. */
function toRange({ range: { start, end }, state }: Mark): vscode.Range {
  const last = state === "unchecked" ? end : start;
  return new vscode.Range(start.line, start.character, last.line, last.character);
}
