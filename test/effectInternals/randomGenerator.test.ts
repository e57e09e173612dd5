import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Random from "effect/Random"
import { generatorOf } from "../../src/effectInternals/randomGenerator.js"

it("a draw from the generator is the draw that Random.next would have made, and advances the same state", () => {
  const [plain, mixed] = [Random.make("seed"), Random.make("seed")]
  const expected = Effect.runSync(Effect.replicateEffect(plain.next, 20))
  const drawn = expected.map((_, at) =>
    at % 3 === 0 ? Effect.runSync(mixed.next) : generatorOf(mixed)?.number(),
  )
  expect(drawn).toEqual(expected)
})

it("the default Random has a generator", () =>
  expect(generatorOf(Effect.runSync(Effect.random))).toBeDefined())

it("any other Random has none, even one that is made from Effect's own", () => {
  const overriding: Random.Random = Object.create(Random.make(1), { next: { value: Effect.succeed(0.5) } })
  expect([generatorOf(Random.fixed([0.5])), generatorOf(overriding)]).toEqual([undefined, undefined])
})
