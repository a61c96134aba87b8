// Drives a real VS Code: code-server, seen through Chromium. editors/test sets the environment.
import { execFileSync, spawn } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { createInterface } from "node:readline";
import type { TestContext } from "node:test";
import { chromium, type Locator, type Page } from "playwright-core";

export function required(variable: string): string {
  const value = process.env[variable];
  if (value === undefined) {
    throw new Error(`${variable} is not set: run editors/test`);
  }
  return value;
}

const quietSettings = {
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "workbench.colorTheme": "Default Dark Modern",
  "window.title": "${activeEditorShort}",
  "window.commandCenter": false,
  "breadcrumbs.enabled": false,
  "editor.minimap.enabled": false,
  "editor.hover.above": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "chat.commandCenter.enabled": false,
  "extensions.ignoreRecommendations": true,
  "security.workspace.trust.startupPrompt": "never",
};

interface Setup {
  trusted: boolean;
  settings: Record<string, unknown>;
  /** Adds to the workspace, which holds the test pair. */
  prepare?: (folder: string) => void;
}

export class Editor {
  private constructor(
    readonly page: Page,
    readonly folder: string,
  ) {}

  /** Starts an editor with the extension installed, which lasts as long as the test. */
  static async start(test: TestContext, setup: Setup): Promise<Editor> {
    const home = mkdtempSync(path.join(tmpdir(), "loopeq-vscode-"));
    const folder = path.join(home, "decimate");
    cpSync(path.join(__dirname, "../../testdata"), folder, { recursive: true });
    setup.prepare?.(folder);
    // code-server is a remote, so a path counts only in the settings of its machine.
    for (const [scope, settings] of Object.entries({ User: quietSettings, Machine: setup.settings })) {
      mkdirSync(path.join(home, scope));
      writeFileSync(path.join(home, scope, "settings.json"), JSON.stringify(settings));
    }

    const browser = await chromium.launch({ executablePath: required("CHROMIUM") });
    const page = await browser.newPage({ viewport: { width: 1100, height: 520 }, locale: "en-US" });
    page.setDefaultTimeout(90_000);
    const editor = new Editor(page, folder);
    const server = startCodeServer(home, setup.trusted);
    test.after(async () => {
      await editor.screenshot(`last of ${test.name}`).finally(server.stop);
      await browser.close();
      rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    });
    await page.goto(`${await server.address}?folder=${encodeURIComponent(folder)}`);
    return editor;
  }

  async open(name: string): Promise<void> {
    await this.page.locator(".explorer-folders-view").getByText(name, { exact: true }).dblclick();
    await this.expectTab(name);
    await this.page.locator('[id="status.editor.mode"]').getByText("C", { exact: true }).waitFor();
  }

  async expectTab(name: string): Promise<void> {
    await this.page.locator(".editor-group-container.active .tab.active", { hasText: name }).waitFor();
  }

  async expectStatus(state: string): Promise<void> {
    await this.page.locator(".statusbar-item", { hasText: `loopeq: ${state}` }).waitFor();
  }

  async run(command: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(`>${command}`);
    await this.pick(command);
  }

  async pick(label: string): Promise<void> {
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: label }).first().click();
  }

  line(text: string | RegExp): Locator {
    return this.page.locator(".editor-group-container.active .view-line", { hasText: text });
  }

  /** The middle of the last occurrence of a word in a line. */
  async pointAt(line: Locator, word: string): Promise<[number, number]> {
    return line.evaluate((element, wanted): [number, number] => {
      const text = element.textContent.replaceAll("\u00a0", " ");
      const box = element.firstElementChild?.getBoundingClientRect() ?? element.getBoundingClientRect();
      return [box.x + (box.width * (text.lastIndexOf(wanted) + wanted.length / 2)) / text.length, box.y + box.height / 2];
    }, word);
  }

  /** Opens the code actions at the cursor, and gives the first row that has some text. */
  async codeAction(text: RegExp): Promise<Locator> {
    const row = this.page.locator(".action-widget .monaco-list-row.action", { hasText: text }).first();
    // On a busy machine the server may answer before it knows.
    for (let tries = 10; ; tries--) {
      await this.page.keyboard.press("Control+Period");
      try {
        await row.waitFor({ timeout: 8000 });
        return row;
      } catch (error) {
        if (tries === 0) {
          throw error;
        }
        await this.page.keyboard.press("Escape");
      }
    }
  }

  async choose(action: Locator): Promise<void> {
    // The menu ignores the pointer until that has moved.
    await action.hover({ force: true });
    await action.click();
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: path.join(required("SCREENSHOTS"), `${name}.png`) });
  }
}

function startCodeServer(home: string, trusted: boolean): { address: Promise<string>; stop: () => void } {
  const common = [required("CODE_SERVER"), "--user-data-dir", home, "--extensions-dir", path.join(home, "extensions")];
  const env = { PATH: process.env.PATH, HOME: home, EXTENSIONS_GALLERY: "{}" };
  execFileSync(process.execPath, [...common, "--install-extension", required("VSIX")], { env, stdio: "pipe" });

  const flags = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-telemetry", "--disable-update-check", "--disable-proxy"];
  const child = spawn(process.execPath, [...common, ...flags, ...(trusted ? ["--disable-workspace-trust"] : [])], {
    env,
    detached: true, // a process group of its own, so that its children end with it
    stdio: ["ignore", "pipe", "ignore"],
  });
  const address = new Promise<string>((resolve, reject) => {
    createInterface(child.stdout).on("line", (line) => {
      const found = /listening on (http:\S+)/.exec(line)?.[1];
      if (found !== undefined) {
        resolve(found);
      }
    });
    child.once("exit", () => {
      reject(new Error("code-server exited"));
    });
  });
  const stop = (): void => {
    if (child.pid !== undefined && child.exitCode === null) {
      process.kill(-child.pid, "SIGKILL");
    }
  };
  return { address, stop };
}
