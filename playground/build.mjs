// Builds the page into a folder that any static host can serve.
import { copyFileSync, rmSync } from "node:fs"
import { join } from "node:path"
import * as esbuild from "esbuild"

const here = import.meta.dirname

export const build = async (outdir) => {
  rmSync(outdir, { recursive: true, force: true })
  await esbuild.build({
    absWorkingDir: here,
    entryPoints: { page: "page/main.ts", worker: "worker/main.ts", style: "style.css" },
    alias: { "avram-effect": "../src/browser.ts" },
    loader: { ".avm": "text" },
    outdir,
    bundle: true,
    // Each library is fetched when a program first calls it.
    splitting: true,
    format: "esm",
    target: "es2023",
    minify: true,
    logLevel: "error",
  })
  copyFileSync(join(here, "index.html"), join(outdir, "index.html"))
}
