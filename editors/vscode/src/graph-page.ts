import { randomUUID } from "node:crypto";

/**
 * The page that shows a drawing. The drawing quotes the user's code, so it goes in as an image,
 * where neither scripts nor links work, and the page's policy allows nothing but that image and its own style.
 */
export function graphPage(svg: string): string {
  const nonce = randomUUID();
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'nonce-${nonce}'">
<style nonce="${nonce}">
  body { padding: 1em; }
  img { display: block; margin-top: 1em; background: white; }
  #fit:checked ~ img { max-width: 100%; }
</style>
</head>
<body>
<input id="fit" type="checkbox" checked> <label for="fit">Fit to the width</label>
<img alt="The dependence graphs of both sides" src="data:image/svg+xml;base64,${Buffer.from(svg).toString("base64")}">
</body>
</html>`;
}
