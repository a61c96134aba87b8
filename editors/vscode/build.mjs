// Bundles the extension into dist/, with the licence of every package that went into it.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const { metafile } = await build({
  entryPoints: ["src/extension.ts", "src/layout-worker.ts"],
  outdir: "dist",
  bundle: true,
  minify: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
  metafile: true,
});

const folders = Object.keys(metafile.inputs).flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []);

function notice(folder) {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const shipped = readdirSync(folder).filter((file) => /^(licen[cs]e|notice|thirdpartynotices)/i.test(file));
  // Some packages ship no licence, or not those of the code that is compiled into them.
  const ours = `licences/${name.replace(/^@.*\//, "")}.txt`;
  const files = [...shipped.map((file) => `${folder}/${file}`), ...(existsSync(ours) ? [ours] : [])];
  if (files.length === 0) {
    throw new Error(`${name} ships no licence: add ${ours}`);
  }
  return [`${name} ${version} (${license})`, ...files.map((file) => readFileSync(file, "utf8").trim())].join("\n\n");
}

writeFileSync("dist/THIRD-PARTY-NOTICES.txt", [...new Set(folders)].sort().map(notice).join(`\n\n${"=".repeat(78)}\n\n`) + "\n");
