import { describe, expect, it } from "@effect/vitest"
import { Effect, Fiber, Layer, ManagedRuntime } from "effect"
import { runTask } from "../../src/scheduler/tasks.js"

/** Keeps the thread busy for so many milliseconds of its own, and yields all the while. */
const busy = (millis: number, log?: () => void) =>
  runTask(function* () {
    try {
      for (let step = 0; step < 10 * millis; step++) {
        for (const end = performance.now() + 0.1; performance.now() < end; );
        yield
      }
      return "done"
    } finally {
      log?.()
    }
  })

const nextTurn = Effect.promise(() => new Promise(setImmediate))

describe("long work", () => {
  it("stays synchronous under runSync, also in a ManagedRuntime's first call", () => {
    const runtime = ManagedRuntime.make(Layer.empty)
    expect([Effect.runSync(busy(30)), runtime.runSync(busy(30)), runtime.runSync(busy(30))]).toEqual(
      Array(3).fill("done"),
    )
  })

  it("takes turns in a ManagedRuntime's later calls", async () => {
    const runtime = ManagedRuntime.make(Layer.empty)
    await runtime.runtime()
    const fiber = runtime.runFork(busy(30))
    expect(fiber.unsafePoll()).toBe(null)
    expect(await Effect.runPromise(Fiber.join(fiber))).toBe("done")
  })

  it.live("shares one budget for each turn, however much of it there is", () =>
    Effect.gen(function* () {
      let ended = 0
      yield* Effect.forEach(Array(200), () => Effect.fork(busy(1, () => ended++)))
      yield* nextTurn
      expect(ended).toBeLessThan(50)
    }),
  )

  it.live("leaves nothing on its fiber's stack for each turn", () =>
    Effect.gen(function* () {
      const fiber = yield* Effect.fork(busy(Infinity))
      const depthAfter = (turns: number) =>
        Effect.map(Effect.repeatN(nextTurn, turns), () => Reflect.get(fiber, "_stack").length)
      const early = yield* depthAfter(3)
      expect(yield* depthAfter(30)).toBeLessThan(early + 5)
    }),
  )

  it.live("does not keep short work waiting, and cleans up when interrupted", () =>
    Effect.gen(function* () {
      let ended = 0
      const long = yield* Effect.forEach(Array(20), () => Effect.fork(busy(Infinity, () => ended++)))
      expect([yield* busy(5), ended]).toEqual(["done", 0])
      yield* Effect.sleep(200)
      yield* Fiber.interruptAll(long)
      expect(ended).toBeGreaterThan(0)
    }),
  )
})
