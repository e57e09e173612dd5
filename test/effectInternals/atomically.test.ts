// Holds Effect to what `atomically` assumes: that a fiber's scheduler can be swapped, and how many steps a result takes.
import { expect, it } from "@effect/vitest"
import { Effect, Exit, Fiber, FiberId, Scheduler } from "effect"
import { atomically } from "../../src/effectInternals/atomically.js"

type Suspend = (decide: () => Effect.Effect<string, string>) => Effect.Effect<string, string>

/** Whether the outcome reaches the caller when the fiber is interrupted at the first chance after it was decided. */
const arrives = Effect.fnUntraced(function* (suspend: Suspend, outcome: Effect.Effect<string, string>) {
  let [isDecided, hasYielded, hasArrived] = [false, false, false]
  const interrupting = Scheduler.make(
    (...task) => Scheduler.defaultScheduler.scheduleTask(...task),
    (fiber) => {
      if (!isDecided || hasYielded) return false
      hasYielded = true
      fiber.unsafeInterruptAsFork(FiberId.none)
      return 0
    },
  )
  const call = suspend(() => ((isDecided = true), outcome))
  const observed = Effect.onExit(call, (exit) => Effect.sync(() => (hasArrived = !Exit.isInterrupted(exit))))
  yield* Fiber.await(yield* Effect.fork(Effect.withScheduler(observed, interrupting)))
  return hasArrived
})

it.effect("delivers a success and a failure that Effect.suspend would lose", () =>
  Effect.gen(function* () {
    for (const outcome of [Effect.succeed("taken"), Effect.fail("partly taken")])
      expect([yield* arrives(Effect.suspend, outcome), yield* arrives(atomically, outcome)]).toEqual([
        false,
        true,
      ])
  }),
)

it.effect("is sure to run the finalizer of an ensuring that it gives", () =>
  Effect.gen(function* () {
    let runs = 0
    yield* arrives(
      atomically,
      Effect.ensuring(
        Effect.never,
        Effect.sync(() => runs++),
      ),
    )
    expect(runs).toBe(1)
  }),
)
