import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import type * as Effect from "effect/Effect"
import * as ManagedRuntime from "effect/ManagedRuntime"
import {
  layer,
  layerNamed,
  type ProgramName,
  programName,
  setProgramName,
} from "../../src/services/ProgramName.js"

describe("ProgramName", () => {
  it("starts as avram, or as the layer says", () => {
    expect(ManagedRuntime.make(layer).runSync(programName)).toBe("avram")
    expect(ManagedRuntime.make(layerNamed("fun")).runSync(programName)).toBe("fun")
  })

  it("is the name most recently set, in that runtime alone", () => {
    const [first, second] = [ManagedRuntime.make(layer), ManagedRuntime.make(layer)]
    first.runSync(setProgramName("one"))
    first.runSync(setProgramName("bin/two"))
    expect([first.runSync(programName), second.runSync(programName)]).toEqual(["bin/two", "avram"])
  })

  it("cannot fail", () => {
    expectTypeOf(programName).toEqualTypeOf<Effect.Effect<string, never, ProgramName>>()
    expectTypeOf(setProgramName("")).toEqualTypeOf<Effect.Effect<void, never, ProgramName>>()
  })
})
