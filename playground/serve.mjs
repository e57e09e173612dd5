// Builds the page and serves it on loopback:  node playground/serve.mjs [FOLDER]
import { join, resolve } from "node:path"
import * as esbuild from "esbuild"
import { build } from "./build.mjs"

const folder = resolve(process.argv[2] ?? join(import.meta.dirname, "dist"))
await build(folder)
const server = await esbuild.context({})
const { port } = await server.serve({ host: "127.0.0.1", servedir: folder })
console.log(`The playground is at http://127.0.0.1:${port}/`)
