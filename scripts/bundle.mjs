// Makes the command: a bundle, its parts, the workers, the launcher that starts it, and the launcher's code cache.
import { spawnSync } from "node:child_process"
import { createHash } from "node:crypto"
import { chmodSync, copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import * as esbuild from "esbuild"
import { withBuildId } from "./buildId.mjs"
import { catalogue, linking, parts } from "./parts.mjs"

const root = dirname(import.meta.dirname)

/** Loads these built-in modules when one of their members is first used: most runs use none. */
const lazyBuiltins = {
  name: "lazy-builtins",
  setup(build) {
    const namespace = "lazy-builtin"
    build.onResolve({ filter: /^node:(child_process|crypto|net|os|tty|worker_threads)$/ }, ({ path }) => ({
      path,
      namespace,
    }))
    build.onLoad({ filter: /./, namespace }, ({ path }) => ({
      // As a prototype, since the bundle's import helper copies own properties at once.
      contents: `module.exports = Object.create(new Proxy({}, {
        get: (_, name) => name === "__esModule" ? undefined : process.getBuiltinModule("${path}")[name],
      }))`,
    }))
  },
}

const { optionalDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"))

const common = {
  absWorkingDir: root,
  write: false,
  bundle: true,
  metafile: true,
  platform: "node",
  target: "node20",
  external: Object.keys(optionalDependencies),
  // Node caches the code of scripts only.
  format: "cjs",
  // A script has no `import.meta`. Only node/threads/files.ts uses it, to find the workers' files beside the bundle.
  define: { "import.meta.url": "__bundleUrl" },
  // The command shows no stack trace, and Effect formats one as it loads, which indexes every line.
  banner: {
    js: `"use strict";Error.stackTraceLimit=0;var __bundleUrl={toString:()=>require("node:url").pathToFileURL(__filename).href};`,
  },
  // Names stay, for the sake of profiles: with the cache, shortening them gains nothing.
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 500,
  legalComments: "none",
}

const fromText = (contents, plugins) =>
  esbuild.build({ ...common, stdin: { contents, resolveDir: root }, plugins })

const commandLending = (paths) =>
  esbuild.build({
    ...common,
    stdin: {
      contents: `globalThis[Symbol.for("avram-effect/command")] = ${catalogue(paths)}; require("./src/cli/bin.ts")`,
      resolveDir: root,
    },
    plugins: [lazyBuiltins, linking("command")],
    // A cached script cannot use `import()`.
    supported: { "dynamic-import": false },
  })

/** Writes the parts and the workers, and gives the command. */
const bundle = async (folder) => {
  const save = (name, { outputFiles }) => writeFileSync(join(folder, `${name}.cjs`), outputFiles[0].text)
  const lendable = new Set(Object.keys((await commandLending([])).metafile.inputs))
  const borrowed = new Set()
  await Promise.all([
    ...Object.entries(parts).map(async ([name, paths]) =>
      save(name, await fromText(`module.exports = ${catalogue(paths)}`, [linking(name, lendable, borrowed)])),
    ),
    ...["routineWorker", "blockWorker"].map(async (name) =>
      save(name, await fromText(`require("./src/node/threads/${name}.ts")`, [])),
    ),
  ])
  const { outputFiles } = await commandLending([...borrowed].sort((a, b) => (a < b ? -1 : 1)))
  // The launcher reads one byte as one character, and esbuild leaves regular expressions unescaped.
  return outputFiles[0].text.replace(
    /[^\0-\x7f]/g,
    (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`,
  )
}

const example = join(root, "examples/sierpinski.avm")

/** Between them these take the common paths: both modes, a search for a file, and generated code. */
const warmUpRuns = [
  { args: ["--parameterized", example, "--option=value", "examples/sierpinski"] },
  { args: ["--jail", "--raw-output", example], input: "some text\n" },
  { args: ["--force-text-input", "--default-to-stdin", example], input: "some text\n" },
  { args: ["--line-map"], code: "st`Kxo^c@^l<", input: "some text\n".repeat(5000) }, // map a conditional, reverse
  { args: [], code: "d", input: "some text\n" }, // the identity
]

/** V8 caches the functions that have run, so the cache is made by runs, each adding to the last. */
const warmUp = (folder, { args, code, input }) => {
  const codeFile = join(folder, "warm-up.avm")
  if (code !== undefined) writeFileSync(codeFile, code)
  const words = code === undefined ? args : [...args, codeFile]
  const { status, stderr } = spawnSync(
    process.execPath,
    [join(import.meta.dirname, "warmUp.mjs"), join(folder, "bin.js"), ...words],
    // Without NODE_OPTIONS, since V8 refuses a cache that was made under other flags.
    { cwd: root, env: { PATH: process.env.PATH }, input, timeout: 60_000 },
  )
  rmSync(codeFile, { force: true })
  if (status !== 0)
    console.warn(`The code cache lacks \`avram ${words.join(" ")}\`, which failed: ${String(stderr)}`)
}

export const buildCommand = async (folder) => {
  const source = withBuildId(await bundle(folder))
  const digest = createHash("sha256").update(source).digest("hex").slice(0, 12)
  writeFileSync(join(folder, "command.cjs"), `// ${digest}\n${source}`)
  copyFileSync(join(import.meta.dirname, "launcher.js"), join(folder, "bin.js"))
  chmodSync(join(folder, "bin.js"), 0o755)
  for (const run of warmUpRuns) warmUp(folder, run)
}
