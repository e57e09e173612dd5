import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { makeLock } from "../../src/scheduler/lock.js"
import { yieldingScheduler } from "../support/yieldingScheduler.js"

it.effect("runs effects one at a time and in order, skipping those that were interrupted", () =>
  Effect.gen(function* () {
    const exclusively = makeLock()
    const gate = yield* Effect.makeLatch()
    const log: Array<number> = []
    const note = (id: number) => Effect.sync(() => log.push(id))
    const fibers = yield* Effect.forEach([0, 1, 2, 3, 4], (id) =>
      Effect.fork(exclusively(Effect.all([note(id), gate.await, note(id)]))),
    )
    yield* Effect.yieldNow()
    yield* Fiber.interruptAll([fibers[2]!, fibers[4]!])
    yield* gate.open
    yield* exclusively(note(5))
    expect(log).toEqual([0, 0, 1, 1, 3, 3, 5])
  }),
)

it.effect("is free again whichever step of its holder or of a waiter an interruption meets", () =>
  Effect.gen(function* () {
    const exclusively = makeLock()
    let holders = 0
    const hold = Effect.acquireUseRelease(
      Effect.sync(() => expect(++holders).toBe(1)),
      () => Effect.yieldNow(),
      () => Effect.sync(() => holders--),
    )
    for (let steps = 0; steps < 60; steps++) {
      const fibers = yield* Effect.replicateEffect(Effect.fork(exclusively(hold)), 3)
      yield* Effect.repeatN(Effect.yieldNow(), steps)
      yield* Fiber.interrupt(fibers[steps % 3]!)
      yield* Fiber.joinAll(fibers.toSpliced(steps % 3, 1))
      yield* exclusively(hold)
    }
  }).pipe(Effect.withScheduler(yieldingScheduler(1))),
)
