import { getHeapStatistics } from "node:v8"
import { afterEach, describe, expect, it, vi } from "@effect/vitest"
import { ConfigProvider, Effect, Either, Layer } from "effect"
import { hostLimits, parseLimits } from "../../../src/node/process/hostLimits.js"
import * as NodeAvram from "../../../src/node/NodeAvram.js"
import * as Limits from "../../../src/services/Limits.js"
import * as Testing from "../../../src/testing/Testing.js"

const heapLimit = getHeapStatistics().heap_size_limit

afterEach(() => vi.unstubAllEnvs())

describe("AVRAM_LIMITS", () => {
  it.each([
    ["", {}],
    ["memory=512M", { memory: 512 * 2 ** 20 }],
    [" memory = 1.5 GiB , recursionDepth=1000,", { memory: 1.5 * 2 ** 30, recursionDepth: 1000 }],
    ["inputSize=4kb,outputSize=1T", { inputSize: 4096, outputSize: 2 ** 40 }],
  ])("reads %j", (text, settings) => {
    expect(parseLimits(text)).toEqual(Either.right(settings))
  })

  it.each([
    ["heap=1G", "the limits are memory, recursionDepth, inputSize, outputSize"],
    ["constructor=1", "the limits are"],
    ["memory", "write a positive number"],
    ["memory=0", "write a positive number"],
    ["memory=-1", "write a positive number"],
    ["memory=lots", "write a positive number"],
    ["memory=1=2", "write a positive number"],
  ])("refuses %j", (text, detail) => {
    const error = Either.getOrThrow(Either.flip(parseLimits(`inputSize=1,${text}`)))
    expect(error.message).toContain(`invalid setting "${text}" in AVRAM_LIMITS; ${detail}`)
  })
})

describe("the limits under NodeAvram.layer", () => {
  const limits = Effect.provide(Limits.Limits, NodeAvram.layer)

  it.effect("follow the heap", () =>
    Effect.gen(function* () {
      vi.stubEnv("AVRAM_LIMITS", undefined)
      const { memory, inputSize } = yield* limits
      expect(memory).toBeGreaterThan(heapLimit / 2)
      expect(memory).toBeLessThan(heapLimit)
      expect(inputSize).toBe(Limits.defaults.inputSize)
    }),
  )

  it.effect("keep what the application set, unless the environment says otherwise", () =>
    Effect.gen(function* () {
      vi.stubEnv("AVRAM_LIMITS", "inputSize=7")
      const settings = yield* Effect.provide(limits, Limits.layer({ memory: 1000, inputSize: 5 }))
      expect(settings).toMatchObject({ memory: 1000, inputSize: 7 })
    }),
  )

  it.effect("keep a memory limit that the application set to the default's number", () =>
    Effect.gen(function* () {
      const { memory } = Limits.defaults
      const chosen = yield* Effect.provide(limits, Limits.layer({ memory }))
      expect(chosen.memory).toBe(Math.min(memory, (yield* limits).memory))
    }),
  )

  it.effect("add up with merged layers in any order, which have the last word", () =>
    Effect.gen(function* () {
      vi.stubEnv("AVRAM_LIMITS", "inputSize=7,recursionDepth=8")
      const [depth, output] = [Limits.layer({ recursionDepth: 3 }), Limits.layer({ outputSize: 4 })]
      const expected = { memory: (yield* limits).memory, inputSize: 7, recursionDepth: 3, outputSize: 4 }
      for (const layer of [
        Layer.mergeAll(NodeAvram.layer, depth, output),
        Layer.mergeAll(depth, NodeAvram.layer, output),
        Layer.mergeAll(depth, output, NodeAvram.layer),
        Layer.merge(Layer.provideMerge(depth, NodeAvram.layer), output),
        Layer.merge(depth, Layer.provide(NodeAvram.layer, output)),
        Layer.merge(Layer.provideMerge(NodeAvram.layer, output), depth),
      ])
        expect(yield* Effect.provide(Limits.Limits, layer)).toEqual(expected)
      const sandbox = Layer.merge(Limits.layer({ memory: 1000 }), NodeAvram.layer)
      expect(yield* Effect.provide(Limits.Limits, sandbox)).toMatchObject({ memory: 1000, inputSize: 7 })
    }),
  )

  it.effect("come from the ConfigProvider in force", () =>
    Effect.gen(function* () {
      vi.stubEnv("AVRAM_LIMITS", "inputSize=7")
      const provider = ConfigProvider.fromMap(new Map([["AVRAM_LIMITS", "memory=1M,outputSize=9"]]))
      expect(yield* Effect.withConfigProvider(limits, provider)).toEqual({
        ...Limits.defaults,
        memory: 2 ** 20,
        outputSize: 9,
      })
    }),
  )

  it.effect("stay within the heap, and say how to raise it", () =>
    Effect.gen(function* () {
      vi.stubEnv("AVRAM_LIMITS", "memory=100T")
      const [{ memory }, warning] = yield* Effect.provide(
        Effect.all([Effect.map(hostLimits, Limits.fromContext), Testing.stderr]),
        Testing.layer(),
      )
      expect(memory).toBeLessThan(heapLimit)
      expect(warning).toContain("--max-old-space-size")
    }),
  )

  it.effect("fail the layer if they cannot be understood", () =>
    Effect.gen(function* () {
      vi.stubEnv("AVRAM_LIMITS", "memory=lots")
      expect(yield* Effect.flip(limits)).toMatchObject({ _tag: "InvalidLimits", setting: "memory=lots" })
    }),
  )
})
