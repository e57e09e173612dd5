import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Libraries from "../../src/libraries/Libraries.js"
import { defaultTuning, Tuning } from "../../src/machine/interpreter/tuning.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Version from "../../src/services/Version.js"
import { type Application, faultsOf, files, scanned } from "./answers.js"
import { casesIn } from "./recorded.js"

const check = (file: string) =>
  Effect.forEach(casesIn<Application>(file), (each) =>
    Effect.match(Machine.apply(scanned(each.program), scanned(each.argument)), {
      onSuccess: (result) => faultsOf(each, result),
      onFailure: ({ message }) => faultsOf(each, message),
    }),
  ).pipe(
    Effect.map((faults) => expect(faults.flat()).toEqual([])),
    Effect.provide([Version.layer, Libraries.layer]),
  )

describe("the recorded answers", () => {
  it.live.each(files)("%s", check)

  it.live.each(["apply", "math", "complex", "mpfr"])("%s, in generated code", (file) =>
    Effect.provideService(check(file), Tuning, {
      ...defaultTuning,
      hotAt: 0,
      minUnitSize: 0,
      firstCapacity: 1 << 16,
    }),
  )
})
