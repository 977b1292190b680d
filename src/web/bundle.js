// Joins the scripts, the styles, the fonts and the debugger into one file. `build` calls it.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

const MOST_BYTES = 5_000_000;
const FONTS = "node_modules/dejavu-fonts-ttf";

/** @param {string} entry */
function bundled(entry) {
  const { outputFiles } = buildSync({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    outdir: "out",
    target: "es2022",
    alias: { glue: "../../target/web-bindings/sostep_bg.js", host: "./page/host.ts" },
  });
  /** @param {string} extension */
  const text = (extension) => outputFiles.find((file) => file.path.endsWith(extension))?.text ?? "";
  return { script: text(".js"), style: text(".css") };
}

/** The licences of what the page holds. */
function credits() {
  const tree = [
    "tree",
    "--locked",
    "--target=wasm32-unknown-unknown",
    "--no-default-features",
    "--features=web",
    "--edges=normal,no-proc-macro",
    "--prefix=none",
    "--format={lib}: {l}",
  ];
  const crates = new Set(execFileSync("cargo", tree, { encoding: "utf8" }).replaceAll(" (*)", "").split("\n").sort());
  const licences = {
    sostep: "../../LICENSE",
    CodeMirror: "node_modules/@codemirror/view/LICENSE",
    "DejaVu fonts": `${FONTS}/LICENSE`,
  };
  const texts = Object.entries(licences).map(([name, path]) => `${name}\n\n${readFileSync(path, "utf8")}`);
  return [...texts, `Rust crates\n${[...crates].join("\n")}`].join("\n\n").replaceAll("--", "- ");
}

const { script, style } = bundled("page/main.ts");
const packed = Object.entries({
  worker: Buffer.from(bundled("page/worker.ts").script),
  code: readFileSync("../../target/web-bindings/sostep_bg.wasm"),
  regular: readFileSync(`${FONTS}/ttf/DejaVuSansMono.ttf`),
  bold: readFileSync(`${FONTS}/ttf/DejaVuSansMono-Bold.ttf`),
}).map(
  ([name, bytes]) =>
    `<script type="text/plain" id="packed-${name}">${gzipSync(bytes, { level: 9 }).toString("base64")}</script>\n`,
);

const page = readFileSync("page/index.html", "utf8")
  .replace("@HASH@", `sha256-${createHash("sha256").update(script).digest("base64")}`)
  .replace("<!-- @STYLE@ -->", () => `<style>${style}</style>`)
  .replace("<!-- @SCRIPT@ -->", () => `${packed.join("")}<script>${script}</script>\n<!--\n${credits()}\n-->`);

const size = Buffer.byteLength(page);
if (size >= MOST_BYTES) throw new Error(`the page has ${String(size)} bytes, which is too many`);
mkdirSync("../../target/web", { recursive: true });
writeFileSync("../../target/web/index.html", page);
console.log(`Wrote target/web/index.html, ${(size / 1e6).toFixed(1)} MB.`);
