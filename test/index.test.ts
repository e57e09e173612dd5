import { readdirSync, readFileSync } from "node:fs"
import { basename } from "node:path"
import { fileURLToPath } from "node:url"
import { createContext, runInContext } from "node:vm"
import { build } from "esbuild"
import { describe, expect, it } from "vitest"
import * as browser from "../src/browser.js"
import * as root from "../src/index.js"

const src = new URL("../src/", import.meta.url)
const manifest = JSON.parse(readFileSync(new URL("../package.json", src), "utf8"))

/** Such as `data/Text`. */
const publicModules = readdirSync(src, { recursive: true, encoding: "utf8" })
  .filter((file) => /\/[A-Z]\w*\.ts$/.test(file))
  .map((file) => file.slice(0, -".ts".length))

const namespaces = async (modules: ReadonlyArray<string>) =>
  new Map(
    await Promise.all(
      modules.map(
        async (module) => [basename(module), await import(new URL(`${module}.ts`, src).href)] as const,
      ),
    ),
  )

describe("every PascalCase module, and nothing else,", () => {
  it("is a namespace of the root", async () => {
    expect(new Map(Object.entries(root))).toEqual(await namespaces(publicModules))
  })

  it("is a namespace of the browser's root, unless it is Node's", async () => {
    const portable = publicModules.filter((module) => !module.startsWith("node/"))
    expect(new Map(Object.entries(browser))).toEqual(await namespaces(portable))
  })

  it("has a subpath of its own", () => {
    expect(manifest.exports).toEqual({
      ".": { types: "./dist/index.d.ts", browser: "./dist/browser.js", default: "./dist/index.js" },
      "./package.json": "./package.json",
      ...Object.fromEntries(publicModules.map((module) => [`./${basename(module)}`, `./dist/${module}.js`])),
    })
  })
})

describe("a bundle for the browser", async () => {
  const { outputFiles } = await build({
    stdin: {
      resolveDir: fileURLToPath(src),
      contents: `
        import { Effect } from "effect"
        import * as avram from "./browser.js"
        const { ByteChannel, Code, Codec, Testing, Typed } = avram
        const { compose, library, map, reverse } = Code
        const roots = Typed.make(compose(reverse, map(library("math", "sqrt"))), {
          input: Codec.list(Codec.double),
          output: Codec.list(Codec.double),
        })
        globalThis.everything = avram
        globalThis.result = ByteChannel.readFile("count").pipe(
          Effect.flatMap(([count]) => roots(Array.from({ length: count * 10 }, (_, at) => at * at))),
          Effect.map((list) => [list.length, ...list.slice(0, 2)].join()),
          Effect.provide(Testing.layer({ files: { count: Uint8Array.of(200) } })),
          Effect.runPromise,
        )`,
    },
    bundle: true,
    platform: "browser",
    write: false,
  })

  it.each([true, false])(
    "evaluates a program without Node's globals (generating code: %s)",
    async (strings) => {
      const web = {
        AbortController,
        TextDecoder,
        TextEncoder,
        URL,
        clearTimeout,
        console,
        performance,
        queueMicrotask,
        setTimeout,
      }
      const page = createContext(web, { codeGeneration: { strings } })
      expect(runInContext("[typeof process, typeof Buffer, typeof setImmediate].join()", page)).toBe(
        "undefined,undefined,undefined",
      )
      runInContext(outputFiles[0]?.text ?? "", page)
      expect(await page.result).toBe("2000,1999,1998")
    },
  )
})
