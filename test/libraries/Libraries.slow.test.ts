/** The libraries in a process of their own, in which the optional packages cannot be imported. */
import { execFileSync } from "node:child_process"
import { fileURLToPath } from "node:url"
import { build, type Plugin } from "esbuild"
import { expect, it } from "vitest"

const absent: Plugin = {
  name: "absent",
  setup(bundler) {
    bundler.onResolve({ filter: /^(gmp-wasm|highs|lib-r-math\.js)/ }, ({ path }) => ({
      path,
      namespace: "absent",
    }))
    bundler.onLoad({ filter: /./, namespace: "absent" }, ({ path }) => ({
      contents: `globalThis.attempts++; module.exports = (() => { throw new Error("Cannot find package '${path}'") })()`,
    }))
  },
}

const contents = `
  import * as Effect from "effect/Effect"
  import * as Code from "./code/Code.js"
  import * as Libraries from "./libraries/Libraries.js"
  import { doubleOf, listOfDouble } from "./libraries/values.js"
  import * as Library from "./machine/Library.js"
  import * as Machine from "./machine/Machine.js"
  import * as Version from "./services/Version.js"
  import { join, natural } from "./tree/Tree.js"

  globalThis.attempts = 0
  Effect.gen(function* () {
    const sum = doubleOf(yield* Machine.apply(Code.library("math", "add"), join(listOfDouble(1), listOfDouble(2))))
    const attemptsForSum = attempts
    const messages = []
    for (const [library, name] of [["mpfr", "pi"], ["glpk", "simplex"], ["lpsolve", "stdform"], ["rmath", "gammafn"]]) {
      const had = yield* Machine.apply(Code.have(library, "*"), null)
      messages.push([had, (yield* Effect.flip(Machine.apply(Code.library(library, name), natural(53)))).message])
    }
    const available = [...new Set((yield* Library.available).map(({ library }) => library))].join(" ")
    console.log(JSON.stringify({ sum, attemptsForSum, messages, available }))
  }).pipe(Effect.provide([Version.layer, Libraries.layer]), Effect.runPromise)`

it("loads a package only for its own library, omits a library that lacks one, and names it in a call", async () => {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: fileURLToPath(new URL("../../src", import.meta.url)) },
    bundle: true,
    platform: "node",
    write: false,
    plugins: [absent],
  })
  const printed = execFileSync(process.execPath, { input: outputFiles[0]!.text, encoding: "utf8" })
  expect(JSON.parse(printed)).toEqual({
    sum: 3,
    attemptsForSum: 0,
    messages: [
      [null, "mpfr is unavailable: the optional package gmp-wasm did not load"],
      [null, "glpk is unavailable: the optional package highs did not load"],
      [null, "lpsolve is unavailable: the optional package highs did not load"],
      [null, "rmath is unavailable: the optional package lib-r-math.js did not load"],
    ],
    available: "math complex mtwist lapack fftw umf bes gslint gsldif gslevu minpack kinsol harminv",
  })
})
