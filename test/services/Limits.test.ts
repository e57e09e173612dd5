import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Limits from "../../src/services/Limits.js"

const inForce = (changes: Parameters<typeof Limits.layer>[0]) =>
  Limits.Limits.pipe(
    Effect.provide(Limits.layer(changes)),
    Effect.provide(Limits.layer({ memory: 100 })),
    Effect.runSync,
  )

it("leaves a limit that is missing or undefined as it was", () => {
  expect(inForce({ memory: undefined, inputSize: 5 })).toEqual({
    ...Limits.defaults,
    memory: 100,
    inputSize: 5,
  })
})

it("takes NaN and negative numbers for zero, so that a mistake never lifts a limit", () => {
  expect(inForce({ memory: Infinity, recursionDepth: NaN, inputSize: NaN, outputSize: -1 })).toEqual({
    memory: Infinity,
    recursionDepth: 0,
    inputSize: 0,
    outputSize: 0,
  })
})
