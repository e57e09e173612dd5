// The command's bundle holds only what a plain run may need. The rest is in parts, which are bundles of their own that
// load on first use. A part has its own copy of whatever it takes from Effect, whose copies work together, but it
// borrows each of the project's modules that the command has: there must be one class of pairs, and one of each error.
import { dirname, join, relative } from "node:path"

const root = dirname(import.meta.dirname)

const numerical = "lapack fftw glpk lpsolve umf rmath bes gslint gsldif gslevu minpack kinsol harminv".split(
  " ",
)

/** By name, the modules through which each part is entered. Each is imported with `import()`. */
export const parts = {
  numerics: numerical.map((name) => `src/libraries/${name}/library.ts`),
  spreading: ["src/cli/spreading.ts"],
  spreadFiles: ["src/cli/spreadFiles.ts"],
  threads: ["src/node/threads/platformThread.ts"],
  cluster: ["src/node/cluster/client.ts", "src/node/cluster/server.ts"],
}

/** A module that loads each of these by its path. */
export const catalogue = (paths) =>
  `{${paths.map((path) => `"${path}": () => require("./${path}")`).join(",\n")}}`

/** Sends imports to other parts, and those of `lendable` modules to the command. It notes the latter in `borrowed`. */
export const linking = (self, lendable = new Set(), borrowed = new Set()) => ({
  name: "linking",
  setup(build) {
    const namespace = "elsewhere"
    build.onResolve({ filter: /^\..*\.[jt]s$/ }, ({ path, resolveDir }) => {
      const file = relative(root, join(resolveDir, path)).replace(/\.js$/, ".ts")
      const part = Object.keys(parts).find((name) => name !== self && parts[name].includes(file))
      if (part !== undefined) return { path: file, namespace, pluginData: `require("./${part}.cjs")` }
      if (!file.startsWith("src/") || !lendable.has(file)) return undefined
      borrowed.add(file)
      return { path: file, namespace, pluginData: `globalThis[Symbol.for("avram-effect/command")]` }
    })
    build.onResolve({ filter: /\.cjs$/, namespace }, ({ path }) => ({ path, external: true }))
    build.onLoad({ filter: /./, namespace }, ({ path, pluginData }) => ({
      contents: `module.exports = ${pluginData}["${path}"]()`,
    }))
  },
})
