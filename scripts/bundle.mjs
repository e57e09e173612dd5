// Makes the command: a bundle, the launcher that starts it, and the launcher's code cache.
import { spawnSync } from "node:child_process"
import { createHash } from "node:crypto"
import { chmodSync, copyFileSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import * as esbuild from "esbuild"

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

const bundle = async () => {
  const { outputFiles } = await esbuild.build({
    entryPoints: [join(root, "src/cli/bin.ts")],
    absWorkingDir: root,
    write: false,
    bundle: true,
    platform: "node",
    target: "node20",
    external: ["gmp-wasm", "@lydell/node-pty"],
    plugins: [lazyBuiltins],
    // Node caches the code of scripts only, and a cached script cannot use `import()`.
    format: "cjs",
    supported: { "dynamic-import": false },
    banner: { js: '"use strict";' },
    // Names stay, for the sake of profiles: with the cache, shortening them gains nothing.
    minifySyntax: true,
    minifyWhitespace: true,
    lineLimit: 500,
    legalComments: "none",
  })
  // The launcher reads one byte as one character, and esbuild leaves regular expressions unescaped.
  return outputFiles[0].text.replace(
    /[^\0-\x7f]/g,
    (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`,
  )
}

/** V8 caches the functions that have run, so the cache is made by runs, each adding to the last. */
const warmUp = (folder, { args, input }) => {
  const { NODE_OPTIONS: _, ...env } = process.env // V8 refuses a cache made under other flags
  const runner = join(import.meta.dirname, "warmUp.mjs")
  const { status, stderr } = spawnSync(process.execPath, [runner, join(folder, "bin.js"), ...args], {
    cwd: root,
    env,
    input,
    timeout: 60_000,
  })
  if (status !== 0) console.warn(`the code cache lacks \`avram ${args.join(" ")}\`, which failed:\n${stderr}`)
}

const warmUpRuns = [{ args: ["--version"] }]

export const buildCommand = async (folder) => {
  const source = await bundle()
  const digest = createHash("sha256").update(source).digest("hex").slice(0, 12)
  writeFileSync(join(folder, "command.cjs"), `// ${digest}\n${source}`)
  copyFileSync(join(import.meta.dirname, "launcher.js"), join(folder, "bin.js"))
  chmodSync(join(folder, "bin.js"), 0o755)
  for (const run of warmUpRuns) warmUp(folder, run)
}
