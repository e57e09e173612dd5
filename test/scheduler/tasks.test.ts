import { afterEach, beforeEach, describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as Scheduler from "effect/Scheduler"
import { hostEventLoop } from "../../src/scheduler/eventLoop.js"
import { sliced } from "../../src/scheduler/slicing.js"
import { runTask } from "../../src/scheduler/tasks.js"
import { nextTurn, stopClock, turnsDuring } from "../support/turns.js"

let clock: ReturnType<typeof stopClock>
beforeEach(async () => {
  clock = stopClock()
  await Effect.runPromise(nextTurn)
})
afterEach(() => clock.restore())

/** Takes so many milliseconds on the scheduler's clock, and yields after each `step` of them. */
function* taking(millis: number, onEnd?: () => void, step = 0.25) {
  try {
    for (let taken = 0; taken < millis; taken += step) {
      clock.advance(step)
      yield
    }
    return "done"
  } finally {
    onEnd?.()
  }
}

const busy = (millis: number, onEnd?: () => void) => runTask(() => taking(millis, onEnd))

describe("a task", () => {
  it("stays synchronous under runSync, however long it takes", () => {
    const runtime = ManagedRuntime.make(Layer.empty)
    runtime.runSync(Effect.void)
    expect([Effect.runSync(busy(1000)), runtime.runSync(busy(1000))]).toEqual(["done", "done"])
  })

  it("takes turns in a ManagedRuntime's later calls", async () => {
    const runtime = ManagedRuntime.make(Layer.empty)
    await runtime.runtime()
    const fiber = runtime.runFork(busy(30))
    expect(fiber.unsafePoll()).toBe(null)
    expect(await Effect.runPromise(Fiber.join(fiber))).toBe("done")
  })

  it.live("shares one budget for each turn with all others", () =>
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

  it.live("is not kept waiting by endless ones, which clean up when they are interrupted", () =>
    Effect.gen(function* () {
      let ended = 0
      const long = yield* Effect.forEach(Array(20), () => Effect.fork(busy(Infinity, () => ended++)))
      yield* Effect.repeatN(nextTurn, 40)
      expect(yield* turnsDuring(busy(5))).toBeLessThanOrEqual(3)
      expect(ended).toBe(0)
      yield* Fiber.interruptAll(long)
      expect(ended).toBe(20)
    }),
  )
})

describe("the first call of a ManagedRuntime, which may or may not be runSync", () => {
  const first = () => ManagedRuntime.make(Layer.empty)

  it("stays synchronous under runSync, for short work and for long", () => {
    expect([first().runSync(busy(50)), first().runSync(busy(1000))]).toEqual(["done", "done"])
  })

  it("stays synchronous when the whole process is paused in the middle of short work", () => {
    expect(first().runSync(runTask(() => taking(2000, undefined, 1000)))).toBe("done")
  })

  it.each([
    [1, 1000],
    [200, 5],
  ])("gives way within 70 ms when it has %d tasks of %d ms", async (count, millis) => {
    const start = hostEventLoop.now()
    const fiber = first().runFork(Effect.forEach(Array(count), () => busy(millis)))
    expect(hostEventLoop.now() - start).toBeLessThanOrEqual(70)
    expect(await Effect.runPromise(Fiber.join(fiber))).toHaveLength(count)
  })
})

describe.each([
  ["runTask", runTask],
  ["sliced", sliced],
])("%s", (_, run) => {
  /** Runs an effect, and interrupts it after so many of Effect's steps. */
  const interruptedAfter = (steps: number, effect: Effect.Effect<unknown, unknown>) => {
    let taken = 0
    const scheduler = Scheduler.make(
      (task) => queueMicrotask(task),
      (fiber) => {
        if (++taken === steps) fiber.unsafeInterruptAsFork(fiber.id())
        return taken === steps ? 0 : false
      },
    )
    return { fiber: Effect.runFork(effect, { scheduler }), taken: () => taken }
  }

  it("takes one step, and one to return, if the task never pauses", () => {
    const { fiber, taken } = interruptedAfter(
      Infinity,
      run(() => taking(0)),
    )
    expect([fiber.unsafePoll(), taken()]).toEqual([Exit.succeed("done"), 2])
  })

  it("closes a task that has begun, at whichever step its fiber is interrupted", async () => {
    for (let steps = 2; steps < 30; steps++) {
      let ended = 0
      const { fiber } = interruptedAfter(
        steps,
        run(() => taking(Infinity, () => ended++)),
      )
      const exit = await Effect.runPromise(Fiber.await(fiber))
      expect([steps, Exit.isInterrupted(exit), ended]).toEqual([steps, true, 1])
      await Effect.runPromise(nextTurn)
    }
  })
})

it.each([0, 20])(
  "sliced fails with MemoryOverflow if the engine refuses an allocation after %d ms",
  (millis) => {
    const allocating = sliced(function* () {
      yield* taking(millis)
      return new Uint8Array(2 ** 52)
    })
    expect(Effect.runSync(Effect.flip(allocating))).toMatchObject({ _tag: "MemoryOverflow", limit: "memory" })
  },
)
