// Holds TestClock to the field that `cancellableSleep` edits.
import { expect, it } from "@effect/vitest"
import { Effect, Fiber, Option, TestClock } from "effect"
import { cancellableSleep } from "../../src/effectInternals/testClock.js"

it.effect("sleeps on TestClock, and an interruption removes that sleep alone", () =>
  Effect.gen(function* () {
    const sleep = Effect.fork(cancellableSleep(yield* Effect.clock, 1000))
    const [kept, cancelled] = [yield* sleep, yield* sleep]
    yield* TestClock.adjust(999)
    const before = (yield* TestClock.sleeps()).length
    yield* Fiber.interrupt(cancelled)
    expect([(yield* TestClock.sleeps()).length, yield* Fiber.poll(kept)]).toEqual([before - 1, Option.none()])
    yield* TestClock.adjust(1)
    yield* Fiber.join(kept)
  }),
)
