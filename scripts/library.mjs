// Builds the library: tsc's output, and a copy of HiGHS for applications that are bundled.
import { execFileSync } from "node:child_process"
import { readFileSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { gzipSync } from "node:zlib"
import * as esbuild from "esbuild"
import { withBuildId } from "./buildId.mjs"

const root = dirname(import.meta.dirname)
const highs = join(root, "node_modules/highs")

/** Replaces the empty module `embeddedHighs`, whose source says why it exists, by one with HiGHS inside. */
const embedHighs = (folder) => {
  const binary = gzipSync(readFileSync(join(highs, "build/highs.wasm"))).toString("base64")
  return esbuild.build({
    stdin: {
      contents: `import load from "highs"; export const embeddedHighs = { load, binary: "${binary}" }`,
      resolveDir: root,
    },
    outfile: join(folder, "libraries/glpk/embeddedHighs.js"),
    allowOverwrite: true,
    bundle: true,
    minify: true,
    format: "esm",
    platform: "neutral",
    banner: { js: `/*! highs\n\n${readFileSync(join(highs, "LICENSE"), "utf8")}*/` },
    // The loader is handed its binary, so it needs neither Node's modules nor its own address. Its branches for Node
    // are turned off, and their imports are given an empty module, so that no bundler has to resolve them.
    define: { "globalThis.process": "undefined", "import.meta.url": '""' },
    plugins: [
      {
        name: "no-node",
        setup(build) {
          build.onResolve({ filter: /^node:/ }, ({ path }) => ({ path, namespace: "empty" }))
          build.onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "" }))
        },
      },
    ],
  })
}

export const buildLibrary = async (folder) => {
  execFileSync(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), "--outDir", folder], {
    cwd: root,
    stdio: "inherit",
  })
  const build = join(folder, "machine/image/build.js")
  writeFileSync(build, withBuildId(readFileSync(build, "utf8")))
  await embedHighs(folder)
}
