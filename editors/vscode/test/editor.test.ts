import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import * as path from "node:path";
import { test } from "node:test";
import { Editor, required } from "./editor";

const settings = { "loopeq.path": required("LOOPEQ") };

void test("a wrong pair is explained, fixed, pinned and proved", async (t) => {
  const editor = await Editor.start(t, { trusted: true, settings });
  const { page } = editor;
  const statement = editor.line(/out\[k\]\s=/);

  await editor.open("transformed.c");
  await editor.expectStatus("different");
  await page.keyboard.press("Control+B");
  await page.locator(".codelens-decoration", { hasText: /different\sfrom\soriginal\.c/ }).waitFor();

  const squiggle = await page.locator(".squiggly-error").boundingBox();
  const [x, y] = await editor.pointAt(statement, "buf");
  assert.ok(squiggle && squiggle.x < x && x < squiggle.x + squiggle.width, "the squiggle is under buf[k]");

  await page.mouse.move(x, y);
  const hover = page.locator(".monaco-hover:visible");
  await hover.locator(".monaco-tokenized-source", { hasText: /in\[2\s?\*\s?k\]/ }).waitFor();
  await hover.getByText("index-mismatch").waitFor();
  await page.locator(".glyph-margin-widgets .cgmr").nth(3).waitFor();
  await editor.screenshot("hover");
  const [frame, mappings] = await Promise.all([hover.boundingBox(), hover.locator(".monaco-tokenized-source").boundingBox()]);
  assert.ok(frame && mappings && mappings.y + mappings.height <= frame.y + frame.height, "the mappings are in sight");

  await page.mouse.click(x, y);
  const first = await editor.codeAction(/./);
  await editor.screenshot("fix");
  await editor.choose(first);
  await editor.line(/\+\sbuf\[2\s?\*\s?k\];/).waitFor();
  await editor.expectStatus("stale");

  await page.mouse.click(x, y);
  const pin = await editor.codeAction(/^Pin /);
  await editor.screenshot("pin");
  await editor.choose(pin);
  await editor.line(/loopeq:\spin/).waitFor();

  await page.keyboard.press("Control+S");
  await editor.expectStatus("equivalent");
  await page.locator(".codelens-decoration", { hasText: /equivalent\sto\soriginal\.c/ }).waitFor();
  await page.locator(".squiggly-error").waitFor({ state: "detached" });
  assert.match(readFileSync(path.join(editor.folder, "transformed.c"), "utf8"), /loopeq: pin scaled\[.*\] = buf\[.*\]/);
  await editor.screenshot("proved");

  await page.mouse.click(...(await editor.pointAt(statement, "out")));
  await editor.run("loopeq: Go to the Counterpart");
  await editor.expectTab("original.c");
  await page.locator(".statusbar-item", { hasText: "Ln 8," }).waitFor();
});

void test("an untrusted workspace is checked and drawn, but cannot choose the binary", async (t) => {
  const editor = await Editor.start(t, {
    trusted: false,
    settings,
    prepare(folder) {
      const impostor = path.join(folder, "impostor");
      writeFileSync(impostor, '#!/bin/sh\ntouch "$0.ran"\n', { mode: 0o755 });
      mkdirSync(path.join(folder, ".vscode"));
      writeFileSync(path.join(folder, ".vscode/settings.json"), JSON.stringify({ "loopeq.path": impostor }));
      writeFileSync(path.join(folder, "copy.c"), readFileSync(path.join(folder, "original.c")));
    },
  });
  await editor.page.locator(".statusbar-item", { hasText: "Restricted Mode" }).waitFor();
  await editor.open("copy.c");
  await editor.run("loopeq: Choose the Original");
  await editor.pick("original.c");
  await editor.line(/loopeq:\soriginal\soriginal\.c/).waitFor();
  await editor.expectStatus("equivalent");
  assert.equal(existsSync(path.join(editor.folder, "impostor.ran")), false);

  await editor.open("transformed.c");
  await editor.expectStatus("different");
  await editor.run("loopeq: Show the Dependence Graphs");
  const view = editor.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  const drawing = view.locator("svg");
  assert.match((await drawing.textContent()) ?? "", /the culprit[^]*scaled[^]*buf/);
  await editor.screenshot("graph");

  const fitted = Number(await drawing.getAttribute("width"));
  await view.getByLabel("Zoom in").click();
  assert.ok(Number(await drawing.getAttribute("width")) > fitted);
  await view.locator(".line-o-6 text", { hasText: "line 6" }).click();
  await editor.expectTab("original.c");
  await editor.page.locator(".statusbar-item", { hasText: "Ln 6," }).waitFor();
});

void test("a missing binary is explained", async (t) => {
  const editor = await Editor.start(t, { trusted: true, settings: { "loopeq.path": "/no/such/loopeq" } });
  await editor.open("transformed.c");
  await editor.page.locator(".notification-toast", { hasText: "loopeq.path does not name an executable file" }).waitFor();
});
