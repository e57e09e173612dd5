// Holds TestClock to the field that `cancellableSleep` edits.
import { expect, it } from "@effect/vitest"
import { Clock, Effect, Fiber, Option, TestClock } from "effect"
import { cancellableSleep } from "../../src/effectInternals/testClock.js"

it.effect("sleeps on TestClock, and an interruption removes that sleep alone", () =>
  Effect.gen(function* () {
    const due = (yield* Clock.currentTimeMillis) + 1000
    const sleep = Effect.fork(cancellableSleep(yield* Effect.clock, 1000))
    const [kept, cancelled] = [yield* sleep, yield* sleep]
    yield* TestClock.adjust(999)
    yield* Fiber.interrupt(cancelled)
    expect([[...(yield* TestClock.sleeps())], yield* Fiber.poll(kept)]).toEqual([[due], Option.none()])
    yield* TestClock.adjust(1)
    yield* Fiber.join(kept)
  }),
)
