// Puts the page together in dist/, and prints what a visitor downloads.
import { build } from "esbuild";
import fs from "node:fs";
import { gzipSync } from "node:zlib";
import { initSync, vocabulary } from "./target/bindings/minilisp.js";

const read = (path) => fs.readFileSync(path, "utf8");

// A program's first line is its title, and `.term` marks one of the pure λ-calculus.
const examples = fs.readdirSync("programs").sort().map((name) => {
  const program = read(`programs/${name}`);
  const [, title] = program.match(/^; (.*)/);
  return { title, program, language: name.endsWith(".term") ? "lambda" : "minilisp" };
});

const module = fs.readFileSync("target/bindings/minilisp_bg.wasm");
initSync({ module });

fs.rmSync("dist", { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ["web/main.js", "web/worker.js", "web/style.css"],
  outdir: "dist",
  bundle: true,
  minify: true,
  metafile: true,
  define: { EXAMPLES: JSON.stringify(examples), VOCABULARY: vocabulary() },
});
const viewer = read("../minilisp-viewer/web/viewer.html");
fs.writeFileSync("dist/index.html", read("web/index.html").replace("<!-- viewer -->", () => viewer));
fs.writeFileSync("dist/minilisp.wasm", module);

let bytes = 0;
for (const name of fs.readdirSync("dist")) bytes += gzipSync(fs.readFileSync(`dist/${name}`), { level: 9 }).length;
console.log(`playground/dist: ${Math.round(bytes / 1000)} kB with gzip`);

// Whoever hosts the page distributes these packages, and their licences ask for the notice.
const packages = new Set(Object.keys(metafile.inputs).flatMap((path) => path.match(/^node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []));
const notices = [...packages].sort().map((path) => `${path.replace("node_modules/", "")}\n\n${read(`${path}/LICENSE`)}`);
fs.writeFileSync("dist/licenses.txt", notices.join("\n\n"));
