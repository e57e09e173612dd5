import { describe, expect, it } from "@effect/vitest"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as Limits from "../../src/services/Limits.js"
import * as Code from "../../src/code/Code.js"
import * as Text from "../../src/data/Text.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Testing from "../../src/testing/Testing.js"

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

describe("layers that change different limits", () => {
  const memory = Limits.layer({ memory: 1 })
  const input = Limits.layer({ inputSize: 2 })
  const output = Limits.layer({ outputSize: 3 })
  const all = { ...Limits.defaults, memory: 1, inputSize: 2, outputSize: 3 }
  /** Provides the layers from the inside out. */
  const under = (...layers: Array<Layer.Layer<never>>) =>
    Effect.runSync(
      layers.reduce<Effect.Effect<Limits.Settings>>(
        (inner, layer) => Effect.provide(inner, layer),
        Limits.Limits,
      ),
    )

  it.each<[string, Array<Layer.Layer<never>>]>([
    ["nested", [memory, input, output]],
    ["mergeAll", [Layer.mergeAll(memory, input, output)]],
    ["merge", [Layer.merge(Layer.merge(output, input), memory)]],
    ["provide", [Layer.provide(memory, [input, output])]],
    ["provideMerge", [Layer.provideMerge(memory, Layer.provideMerge(input, output))]],
    ["provideMerge in a merge", [Layer.merge(Layer.provideMerge(memory, input), output)]],
    ["a merge inside another layer", [Layer.merge(memory, input), output]],
    ["a merge around another layer", [output, Layer.merge(memory, input)]],
    ["merged around Testing.layer", [Layer.mergeAll(memory, input, Testing.layer(), output)]],
    ["nested around Testing.layer", [memory, Testing.layer(), Layer.merge(input, output)]],
  ])("add up: %s", (_, layers) => {
    expect(under(...layers)).toEqual(all)
  })

  it("add up in a ManagedRuntime", () => {
    expect(ManagedRuntime.make(Layer.mergeAll(memory, input, output)).runSync(Limits.Limits)).toEqual(all)
  })

  it("let the inner or later one decide a limit that both set", () => {
    const more = Limits.layer({ memory: 9 })
    expect(under(more, memory).memory).toBe(9)
    expect(under(Layer.mergeAll(memory, more, input)).memory).toBe(9)
    expect(under(Layer.merge(more, input), memory).memory).toBe(9)
  })

  it("give way to settings that are provided directly, and start from them", () => {
    for (const direct of [Limits.defaults, { ...Limits.defaults, memory: 50 }]) {
      const provided = Layer.succeed(Limits.Limits, direct)
      expect(under(provided, Layer.merge(memory, input))).toBe(direct)
      expect(under(Layer.merge(input, output), provided, memory)).toEqual({ ...all, memory: direct.memory })
    }
  })

  it.effect("keep apart the limits that are given to different services", () =>
    Effect.gen(function* () {
      const seen: Array<Limits.Settings> = []
      const service = () => Layer.effectDiscard(Effect.map(Limits.Limits, (limits) => seen.push(limits)))
      const services = Layer.merge(Layer.provide(service(), memory), Layer.provide(service(), input))
      expect(yield* Effect.provide(Limits.Limits, services)).toEqual(Limits.defaults)
      expect(seen).toEqual([
        { ...Limits.defaults, memory: 1 },
        { ...Limits.defaults, inputSize: 2 },
      ])
    }),
  )

  it.scoped("can be read from a context", () =>
    Effect.gen(function* () {
      expect(Limits.fromContext(yield* Layer.build(Layer.mergeAll(memory, input, output)))).toEqual(all)
      expect(Context.get(yield* Layer.build(memory), Limits.Limits)).toEqual({
        ...Limits.defaults,
        memory: 1,
      })
    }),
  )

  it.effect("bind the machine", () =>
    Effect.gen(function* () {
      const large = yield* Text.strung("x".repeat(50_000))
      const reversing = Machine.apply(Code.reverse, large)
      const error = yield* Effect.flip(Effect.provide(reversing, [Limits.layer({ memory: 2 ** 16 }), output]))
      expect(error._tag).toBe("MemoryOverflow")
    }).pipe(Effect.provide(Testing.layer())),
  )
})
