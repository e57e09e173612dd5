/** The libraries that load packages on first use, in applications that are bundled and shipped without node_modules. */
import { execFileSync } from "node:child_process"
import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import * as esbuild from "esbuild"
import * as vite from "vite"
import { afterAll, beforeAll, expect, it } from "vitest"

const root = fileURLToPath(new URL("../..", import.meta.url))
const work = mkdtempSync(join(tmpdir(), "avram-bundlers-"))
const project = join(work, "project")
const entry = join(project, "app.js")

const application = `
  import * as Code from "avram-effect/Code"
  import * as Codec from "avram-effect/Codec"
  import * as Libraries from "avram-effect/Libraries"
  import * as Machine from "avram-effect/Machine"
  import * as Tree from "avram-effect/Tree"
  import * as Version from "avram-effect/Version"
  import * as Effect from "effect/Effect"
  import * as Schema from "effect/Schema"

  const double = Schema.encodeSync(Codec.double)
  const only = (item) => Tree.join(item, null)
  // Minimise x subject to 2 x = 6.
  const program = Tree.join(only(double(1)), Tree.join(only(Tree.join(Tree.unit, double(2))), only(double(6))))
  const firstValue = Code.compose(Code.right, Code.left)
  const report = (library, name, argument, toDouble) =>
    Machine.apply(Code.compose(toDouble, Code.library(library, name)), argument).pipe(
      Effect.flatMap(Schema.decode(Codec.double)),
      Effect.match({ onSuccess: (x) => library + " " + x.toFixed(4), onFailure: (error) => error.message }),
    )
  Effect.all([
    report("glpk", "simplex", program, firstValue),
    report("lpsolve", "stdform", program, firstValue),
    report("mpfr", "pi", Tree.natural(80), Code.library("mpfr", "mp2dbl")),
    report("rmath", "gammafn", double(5), Code.identity),
  ]).pipe(Effect.provide([Version.layer, Libraries.layer]), Effect.runPromise).then((lines) => console.log(lines.join("\\n")))`

beforeAll(async () => {
  const installed = join(project, "node_modules/avram-effect")
  mkdirSync(installed, { recursive: true })
  for (const name of readdirSync(join(root, "node_modules")).filter((each) => !each.startsWith(".")))
    symlinkSync(join(root, "node_modules", name), join(project, "node_modules", name))
  copyFileSync(join(root, "package.json"), join(installed, "package.json"))
  const { buildLibrary } = await import(join(root, "scripts/library.mjs"))
  await buildLibrary(join(installed, "dist"))
  writeFileSync(entry, application)
}, 240_000)

afterAll(() => rmSync(work, { recursive: true, force: true }))

/** Bundles the application into a folder from which no package can be found, and gives the lines that it prints. */
const printed = async (bundle: (file: string) => Promise<unknown>, name = "app.mjs") => {
  const file = join(mkdtempSync(join(work, "shipped-")), name)
  await bundle(file)
  return execFileSync(process.execPath, [file], { encoding: "utf8", env: {} }).trim().split("\n")
}

const withEsbuild = (options: esbuild.BuildOptions) => (outfile: string) =>
  esbuild.build({ entryPoints: [entry], outfile, bundle: true, logLevel: "error", ...options })

const withVite = (build: vite.BuildOptions) => (file: string) =>
  vite.build({
    root: project,
    configFile: false,
    logLevel: "error",
    ssr: { noExternal: true },
    build: {
      outDir: join(file, ".."),
      minify: false,
      modulePreload: false,
      rollupOptions: {
        input: entry,
        output: { entryFileNames: "app.mjs", chunkFileNames: "[name]-[hash].mjs" },
      },
      ...build,
    },
  })

const working = ["glpk 3.0000", "lpsolve 3.0000", "mpfr 3.1416", "rmath 24.0000"]
const inBrowser = working.with(3, "rmath is unavailable: the optional package lib-r-math.js did not load")

it.each([
  ["esbuild, as a module for Node", withEsbuild({ platform: "node", format: "esm" }), "app.mjs", working],
  ["esbuild, as CommonJS", withEsbuild({ platform: "node" }), "app.cjs", working],
  ["esbuild, for a browser", withEsbuild({ platform: "browser", format: "esm" }), "app.mjs", inBrowser],
  ["Vite, for Node", withVite({ ssr: true }), "app.mjs", working],
  ["Vite, for a browser", withVite({}), "app.mjs", inBrowser],
])("keeps the libraries in a bundle by %s", { timeout: 240_000 }, async (_, bundle, name, expected) => {
  expect(await printed(bundle, name)).toEqual(expected)
})

it("names the packages that a bundle was told to leave out", async () => {
  const external = ["highs", "gmp-wasm", "cephes"]
  expect(await printed(withEsbuild({ platform: "node", external }), "app.cjs")).toEqual([
    "glpk is unavailable: the optional package highs did not load",
    "lpsolve is unavailable: the optional package highs did not load",
    "mpfr is unavailable: the optional package gmp-wasm did not load",
    "rmath is unavailable: the package cephes did not load",
  ])
})
