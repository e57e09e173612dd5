import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import { vi } from "vitest"
import { join, natural, toArray } from "../../src/tree/Tree.js"
import * as Libraries from "../../src/libraries/Libraries.js"
import { listOfDouble } from "../../src/libraries/values.js"
import * as Code from "../../src/code/Code.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Version from "../../src/services/Version.js"
import { doublesOf, stringOf } from "./calling.js"

// Every test in this file runs as if the optional packages were not installed.
const attempts = vi.hoisted(() => ({ count: 0 }))
vi.mock("gmp-wasm/dist/index.umd.min.js", () => {
  attempts.count++
  throw new Error("Cannot find package 'gmp-wasm'")
})
vi.mock("highs", () => {
  attempts.count++
  throw new Error("Cannot find package 'highs'")
})
vi.mock("lib-r-math.js", () => {
  attempts.count++
  throw new Error("Cannot find package 'lib-r-math.js'")
})

const services = Effect.provide([Version.layer, Libraries.layer])

const have = (library: string, name: string) =>
  Effect.map(Machine.apply(Code.have(library, name), null), (list) =>
    toArray(list).map((pair) => `${stringOf(pair!.head)}.${stringOf(pair!.tail)}`),
  )

it.live("loads no optional package for a program that uses another library", () =>
  Effect.gen(function* () {
    const sum = yield* Machine.apply(Code.library("math", "add"), join(listOfDouble(1), listOfDouble(2)))
    expect(doublesOf(sum)).toEqual([3])
    expect(attempts.count).toBe(0)
  }).pipe(services),
)

it.live("lists the functions in the order of the C avram, with its repeated ceil", () =>
  Effect.gen(function* () {
    const all = yield* have("*", "*")
    expect([...new Set(all.map((name) => name.split(".")[0]))].join(" ")).toBe(
      "math complex mtwist lapack fftw umf bes gslint gsldif gslevu minpack kinsol harminv",
    )
    expect(all.slice(27, 33).join(" ")).toBe("math.ceil math.trunc math.round math.floor math.ceil math.add")
    expect([all[0], all[43], all[71]]).toEqual(["math.islessequal", "complex.create", "mtwist.bern"])
    expect(yield* have("math", "ceil")).toEqual(["math.ceil"])
  }).pipe(services),
)

it.live.each([
  ["mpfr", "pi", "gmp-wasm"],
  ["glpk", "simplex", "highs"],
  ["lpsolve", "stdform", "highs"],
  ["rmath", "gammafn", "lib-r-math.js"],
] as const)("has no %s without its package, and a call says why", ([library, name, needed]) =>
  Effect.gen(function* () {
    expect(yield* have(library, "*")).toEqual([])
    const { message } = yield* Effect.flip(Machine.apply(Code.library(library, name), natural(53)))
    expect(message).toBe(`${library} is unavailable: the optional package ${needed} did not load`)
  }).pipe(services),
)
