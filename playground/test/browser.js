// Serves dist/ from a folder of a local host, and opens it in Chromium.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import { chromium } from "playwright-core";

// A plain host does not know `.wasm`.
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

export async function start() {
  const server = http.createServer((request, response) => {
    const name = request.url.replace("/course/", "") || "index.html";
    if (!fs.readdirSync("dist").includes(name)) return response.writeHead(404).end();
    response.writeHead(200, { "Content-Type": TYPES[path.extname(name)] ?? "application/octet-stream" });
    response.end(fs.readFileSync(`dist/${name}`));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    args: ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
  });
  const close = () => browser.close().finally(() => server.close());
  return { browser, address: `http://127.0.0.1:${server.address().port}/course/`, close };
}
