import * as path from "node:path";
import * as vscode from "vscode";

interface Choice extends vscode.QuickPickItem {
  ask(): string | Promise<string | undefined>;
}

/** Asks for a file's original and writes it into the loopeq comment. Tells whether the user chose one. */
export async function chooseOriginal(document: vscode.TextDocument): Promise<boolean> {
  const original = await askForOriginal(document.uri);
  if (!original) {
    return false;
  }
  const edit = new vscode.WorkspaceEdit();
  const comment = /((?:\/\/|\/\*)\s*loopeq:\s*original\b).*?(?=\s*(?:\*\/|$))/m.exec(document.getText());
  if (comment) {
    const [start, end] = [comment.index + (comment[1] ?? "").length, comment.index + comment[0].length];
    edit.replace(document.uri, new vscode.Range(document.positionAt(start), document.positionAt(end)), ` ${original}`);
  } else {
    edit.insert(document.uri, new vscode.Position(0, 0), `// loopeq: original ${original}\n`);
  }
  return vscode.workspace.applyEdit(edit);
}

async function askForOriginal(file: vscode.Uri): Promise<string | undefined> {
  const folder = vscode.Uri.joinPath(file, "..");
  const neighbours = (await vscode.workspace.fs.readDirectory(folder))
    .map(([name]) => name)
    .filter((name) => /^.*\.c$/.test(name) && name !== path.basename(file.fsPath));
  const choice = await vscode.window.showQuickPick<Choice>(
    [
      ...neighbours.map((name) => ({ label: name, ask: () => name })),
      { label: "git:HEAD", description: "this file as last committed", ask: () => "git:HEAD" },
      { label: "Another git revision…", ask: askForRevision },
      { label: "Another file…", ask: () => askForFile(folder) },
    ],
    { placeHolder: `The original of ${path.basename(file.fsPath)}` },
  );
  return choice?.ask();
}

async function askForRevision(): Promise<string | undefined> {
  const revision = (await vscode.window.showInputBox({ prompt: "A branch, tag or commit", value: "HEAD~1" }))?.trim();
  return revision && `git:${revision}`;
}

async function askForFile(folder: vscode.Uri): Promise<string | undefined> {
  const [file] = (await vscode.window.showOpenDialog({ defaultUri: folder, filters: { C: ["c"] } })) ?? [];
  return file && path.relative(folder.fsPath, file.fsPath);
}
