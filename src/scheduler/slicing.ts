/**
 * Runs a conversion of data of any size as an Effect. A small conversion, which ends before it first yields, runs on the
 * spot without even reading the clock. A large one goes on as a task. Either fails with `MemoryOverflow` if the
 * JavaScript engine refuses an allocation, which it may do even within the `Limits`.
 */
import * as Effect from "effect/Effect"
import { MemoryOverflow } from "../errors/machine.js"
import { isOutOfMemory } from "../errors/outOfMemory.js"
import { type CurrentFiber, continueTask, type Task } from "./tasks.js"

/** The error for a failed allocation. Anything else is thrown again, and becomes a defect. */
const asOverflow = (thrown: unknown): MemoryOverflow => {
  if (isOutOfMemory(thrown)) return new MemoryOverflow({ limit: "memory" })
  throw thrown
}

const failAsOverflow = (thrown: unknown): Effect.Effect<never, MemoryOverflow> =>
  Effect.fail(asOverflow(thrown))

/** {@link sliced} for a caller that is already inside `Effect.withFiberRuntime`, and that returns the effect at once. */
export const startSliced = <A, E>(
  fiber: CurrentFiber,
  task: Task<A, E>,
): Effect.Effect<A, E | MemoryOverflow> => {
  try {
    const step = task.next()
    if (step.done) return Effect.succeed(step.value)
    return Effect.catchAllDefect(continueTask(fiber, task, step.value), failAsOverflow)
  } catch (thrown) {
    return failAsOverflow(thrown)
  }
}

/** Runs a conversion. `start` should return a generator from a function that is declared once, which is quickest. */
export const sliced = <A, E = never>(start: () => Task<A, E>): Effect.Effect<A, E | MemoryOverflow> =>
  Effect.withFiberRuntime((fiber) => startSliced(fiber, start()))

/** Runs something quick that allocates by the size of its input. */
export const allocating = <A>(make: () => A): Effect.Effect<A, MemoryOverflow> =>
  Effect.try({ try: make, catch: asOverflow })
