import { describe, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import { defaultTuning, Tuning } from "../../src/machine/interpreter/tuning.js"
import { coreFiles } from "./answers.js"
import { check } from "./check.js"

describe("the recorded answers", () => {
  it.live.each(coreFiles)("%s", check)

  it.live.each(coreFiles)("%s, in generated code", (file) =>
    Effect.provideService(check(file), Tuning, {
      ...defaultTuning,
      hotAt: 0,
      minUnitSize: 0,
      firstCapacity: 1 << 16,
    }),
  )
})
