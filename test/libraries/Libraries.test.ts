import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import { toArray } from "../../src/tree/Tree.js"
import * as Libraries from "../../src/libraries/Libraries.js"
import * as Code from "../../src/code/Code.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Version from "../../src/services/Version.js"
import { stringOf } from "./calling.js"

const services = Effect.provide([Version.layer, Libraries.layer])

const have = (library: string, name: string) =>
  Effect.map(Machine.apply(Code.have(library, name), null), (list) =>
    toArray(list).map((pair) => `${stringOf(pair!.head)}.${stringOf(pair!.tail)}`),
  )

it.live("lists the functions in the order of the C avram, with its repeated ceil", () =>
  Effect.gen(function* () {
    const all = yield* have("*", "*")
    expect([...new Set(all.map((name) => name.split(".")[0]))].join(" ")).toBe(
      "math complex mtwist mpfr lapack fftw glpk lpsolve umf rmath bes gslint gsldif gslevu minpack kinsol harminv",
    )
    expect(all.slice(27, 33).join(" ")).toBe("math.ceil math.trunc math.round math.floor math.ceil math.add")
    expect([all[0], all[43], all[71]]).toEqual(["math.islessequal", "complex.create", "mtwist.bern"])
    expect(yield* have("math", "ceil")).toEqual(["math.ceil"])
  }).pipe(services),
)
