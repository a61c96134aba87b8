import { randomUUID } from "node:crypto";

/** What the page posts when a part of the drawing is clicked. */
export interface Click {
  side: "o" | "t";
  line: number;
}

// The page's own script: zoom, and clicks on the parts whose class names a line.
const script = `
const editor = acquireVsCodeApi();
const pane = document.getElementById("pane");
const drawing = pane.querySelector("svg");
const { width, height } = drawing.viewBox.baseVal;
let zoom = editor.getState()?.zoom;
const fitting = () => Math.min((pane.clientWidth - 4) / width, (pane.clientHeight - 4) / height, 1.5);
function show(wanted) {
  zoom = wanted && Math.min(Math.max(wanted, 0.05), 8);
  editor.setState({ zoom });
  drawing.setAttribute("width", width * (zoom ?? fitting()));
  drawing.setAttribute("height", height * (zoom ?? fitting()));
}
const scale = (factor) => show((zoom ?? fitting()) * factor);
document.getElementById("in").addEventListener("click", () => scale(1.25));
document.getElementById("out").addEventListener("click", () => scale(0.8));
document.getElementById("fit").addEventListener("click", () => show(undefined));
addEventListener("resize", () => show(zoom));
pane.addEventListener("wheel", (event) => {
  if (event.ctrlKey || event.metaKey) {
    event.preventDefault();
    scale(event.deltaY < 0 ? 1.1 : 0.9);
  }
});
drawing.addEventListener("click", (event) => {
  const found = /line-([ot])-(\\d+)/.exec(event.target.closest("[class*=line-]")?.getAttribute("class"));
  if (found) {
    editor.postMessage({ side: found[1], line: Number(found[2]) });
  }
});
show(zoom);
`;

/**
 * The page that shows a drawing. The drawing quotes the user's code, which Graphviz escapes and in which it makes no link.
 * The page's policy also allows nothing but its own style and script.
 */
export function graphPage(svg: string): string {
  const nonce = randomUUID();
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'">
<style nonce="${nonce}">
  body { display: flex; flex-direction: column; gap: 4px; box-sizing: border-box; height: 100vh; padding: 4px; }
  button { color: var(--vscode-button-secondaryForeground); background: var(--vscode-button-secondaryBackground); border: 0; min-width: 2em; }
  #pane { flex: 1; overflow: auto; background: white; }
  svg { display: block; margin: auto; }
  [class*="line-"] { cursor: pointer; }
</style>
</head>
<body>
<div>
<button id="out" aria-label="Zoom out">−</button> <button id="in" aria-label="Zoom in">+</button> <button id="fit">Fit</button>
Click a part to go to its line.
</div>
<div id="pane" role="img" aria-label="The dependence graphs of both sides">${svg.slice(svg.indexOf("<svg")).replaceAll(/<title>[^<]*<\/title>/g, "")}</div>
<script nonce="${nonce}">${script}</script>
</body>
</html>`;
}
