// Builds the page and serves it on loopback:  node playground/serve.mjs [FOLDER]
import { resolve } from "node:path"
import * as esbuild from "esbuild"
import { build } from "./build.mjs"
import { defaultFolder, replaceBuild } from "./folder.mjs"

const folder = resolve(process.argv[2] ?? defaultFolder)
try {
  replaceBuild(folder, await build())
} catch (error) {
  console.error(`The playground was not built: ${error.message}`)
  process.exit(1)
}
const server = await esbuild.context({})
const { port } = await server.serve({ host: "127.0.0.1", servedir: folder })
console.log(`The playground is at http://127.0.0.1:${port}/`)
