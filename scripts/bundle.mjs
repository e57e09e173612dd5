// Builds the command: one esbuild bundle, the launcher that starts it, V8's code cache for it, and a bundle for each
// kind of worker thread. A module that is loaded with `import()` is in the bundle too, but is not evaluated until
// then.
import { spawnSync } from "node:child_process"
import { createHash } from "node:crypto"
import { chmodSync, copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import * as esbuild from "esbuild"
import { withBuildId } from "./buildId.mjs"

const root = dirname(import.meta.dirname)

/** Delays loading these modules of Node's until one of their members is first used, since most runs use none. */
const lazyBuiltins = {
  name: "lazy-builtins",
  setup(build) {
    const namespace = "lazy-builtin"
    build.onResolve({ filter: /^node:(child_process|crypto|net|os|tty|worker_threads)$/ }, ({ path }) => ({
      path,
      namespace,
    }))
    build.onLoad({ filter: /./, namespace }, ({ path }) => ({
      // The proxy is the prototype, because esbuild's import helper would copy an object's own properties at once.
      contents: `module.exports = Object.create(new Proxy({}, {
        get: (_, name) => name === "__esModule" ? undefined : process.getBuiltinModule("${path}")[name],
      }))`,
    }))
  },
}

const { optionalDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"))

/** The options of every bundle. */
const common = {
  absWorkingDir: root,
  write: false,
  bundle: true,
  platform: "node",
  target: "node20",
  external: Object.keys(optionalDependencies),
  // Node can cache the compiled code of a script, but not of an ES module.
  format: "cjs",
  // A script has no `import.meta`. Only node/threads/files.ts uses it, to find the workers' files beside the bundle.
  define: { "import.meta.url": "__bundleUrl" },
  // Stack traces are turned off. The command shows none, and the one that Effect formats as it loads would make V8
  // index every line of the bundle.
  banner: {
    js: `"use strict";Error.stackTraceLimit=0;var __bundleUrl={toString:()=>require("node:url").pathToFileURL(__filename).href};`,
  },
  // Identifiers are not shortened, so that profiles can be read. With the code cache, that costs no time.
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 500,
  legalComments: "none",
}

/** Bundles one entry point of `src/`, and gives the code. */
const bundle = async (path, options = {}) => {
  const stdin = { contents: `require("./src/${path}.ts")`, resolveDir: root }
  return (await esbuild.build({ ...common, stdin, ...options })).outputFiles[0].text
}

const writeWorker = async (folder, name) =>
  writeFileSync(join(folder, `${name}.cjs`), await bundle(`node/threads/${name}`))

const bundleCommand = async () => {
  // A script that is started from a code cache cannot use `import()`, so esbuild turns each into a `require`.
  const code = await bundle("cli/bin", { plugins: [lazyBuiltins], supported: { "dynamic-import": false } })
  // The launcher reads one byte as one character, and esbuild leaves regular expressions unescaped.
  return code.replace(/[^\0-\x7f]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`)
}

const example = join(root, "examples/sierpinski.avm")

/** The runs that fill the code cache. Together they cover both modes, a search for a file, and generated code. */
const warmUpRuns = [
  { args: ["--parameterized", example, "--option=value", "examples/sierpinski"] },
  { args: ["--jail", "--raw-output", example], input: "some text\n" },
  { args: ["--force-text-input", "--default-to-stdin", example], input: "some text\n" },
  { args: ["--line-map"], code: "st`Kxo^c@^l<", input: "some text\n".repeat(5000) }, // map a conditional, reverse
  { args: [], code: "d", input: "some text\n" }, // the identity
]

/** V8 caches only the functions that have run. So the cache is made by running the command, and each run adds to it. */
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

/** Writes the command and its workers into a folder. */
export const buildCommand = async (folder) => {
  await Promise.all(["routineWorker", "blockWorker"].map((name) => writeWorker(folder, name)))
  const source = withBuildId(await bundleCommand())
  const digest = createHash("sha256").update(source).digest("hex").slice(0, 12)
  writeFileSync(join(folder, "command.cjs"), `// ${digest}\n${source}`)
  copyFileSync(join(import.meta.dirname, "launcher.js"), join(folder, "bin.js"))
  chmodSync(join(folder, "bin.js"), 0o755)
  for (const run of warmUpRuns) warmUp(folder, run)
}
