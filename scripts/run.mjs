// Runs a TypeScript file against the sources, which Node 20 cannot do alone:
//   node scripts/run.mjs FILE.ts [ARGUMENT...]
import { mkdirSync, readFileSync, rmSync } from "node:fs"
import { dirname, join, resolve } from "node:path"
import { pathToFileURL } from "node:url"
import * as esbuild from "esbuild"

const root = dirname(import.meta.dirname)
const [file, ...args] = process.argv.slice(2)
if (file === undefined) {
  console.error("usage: node scripts/run.mjs FILE.ts [ARGUMENT...]")
  process.exit(2)
}

/** Keeps `import.meta` pointing at each source file, not at the bundle. */
const sourceLocations = {
  name: "source-locations",
  setup(build) {
    build.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      loader: "ts",
      contents: readFileSync(path, "utf8")
        .replaceAll("import.meta.url", JSON.stringify(pathToFileURL(path).href))
        .replaceAll("import.meta.dirname", JSON.stringify(dirname(path)))
        .replaceAll("import.meta.filename", JSON.stringify(path)),
    }))
  },
}

// The bundle is put under node_modules, so that it finds the packages that it imports.
const bundle = join(root, "node_modules/.cache/run", `${process.pid}.mjs`)
mkdirSync(dirname(bundle), { recursive: true })
process.once("exit", () => rmSync(bundle, { force: true }))

await esbuild
  .build({
    entryPoints: [file],
    outfile: bundle,
    bundle: true,
    format: "esm",
    platform: "node",
    packages: "external",
    alias: { "avram-effect": join(root, "src/index.ts") },
    plugins: [sourceLocations],
  })
  .catch(() => process.exit(1)) // esbuild has printed the errors
await esbuild.stop()

process.argv.splice(1, Infinity, resolve(file), ...args)
await import(pathToFileURL(bundle).href)
