// Bundles the page into files that any static host can serve.
import { readFileSync } from "node:fs"
import { basename, join } from "node:path"
import * as esbuild from "esbuild"

const here = import.meta.dirname

/** Gives a map from the files' names to their contents. */
export const build = async () => {
  const { outputFiles } = await esbuild.build({
    absWorkingDir: here,
    entryPoints: { page: "page/main.ts", worker: "worker/main.ts", style: "style.css" },
    alias: { "avram-effect": "../src/browser.ts" },
    loader: { ".avm": "text", ".md": "text" },
    outdir: "dist",
    write: false,
    bundle: true,
    // Each library is fetched when a program first calls it.
    splitting: true,
    format: "esm",
    target: "es2023",
    minify: true,
    logLevel: "error",
  })
  return new Map([
    ["index.html", readFileSync(join(here, "index.html"))],
    ...outputFiles.map(({ path, contents }) => [basename(path), contents]),
  ])
}
