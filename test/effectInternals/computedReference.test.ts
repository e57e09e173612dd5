import { expect, it } from "@effect/vitest"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as STM from "effect/STM"
import { computeWhenRead } from "../../src/effectInternals/computedReference.js"

class Doubled extends Context.Reference<Doubled>()("test/Doubled", { defaultValue: () => 1 }) {}
computeWhenRead(Doubled, (context) => 2 * Context.get(context, Doubled))

it.effect("computes the value however the reference is read as an effect", () =>
  Effect.gen(function* () {
    expect(yield* Doubled).toBe(2)
    expect(yield* Doubled.pipe(Effect.map(String))).toBe("2")
    expect(yield* Effect.all([Doubled, Doubled])).toEqual([2, 2])
    expect(yield* STM.map(Doubled, String)).toBe("2")
  }),
)

it.effect("leaves the reference a tag that can be provided", () =>
  Effect.gen(function* () {
    expect(yield* Effect.provideService(Doubled, Doubled, 5)).toBe(10)
    expect(yield* Effect.provide(Doubled, Layer.succeed(Doubled, 6))).toBe(12)
  }),
)
