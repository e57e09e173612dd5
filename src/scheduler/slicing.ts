/**
 * Runs a conversion of data of any size, such as the encoding of a tree, as an Effect. The conversion is a generator
 * that yields wherever it may be paused. A small conversion, which ends before it first yields, runs on the spot
 * without even reading the clock. A large one goes on as a task (`tasks.ts`), which runs in slices of a few
 * milliseconds with other work in between. Either fails with `MemoryOverflow` if the JavaScript engine refuses an
 * allocation, which it may do even when the user's memory limit has not been reached.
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

/**
 * Runs a conversion. For speed, `start` should call a generator function that is declared once, rather than make a new
 * generator function on each call.
 */
export const sliced = <A, E = never>(start: () => Task<A, E>): Effect.Effect<A, E | MemoryOverflow> =>
  Effect.withFiberRuntime((fiber) => startSliced(fiber, start()))

/** Runs a function that is too quick to need pauses, but may ask for more memory than the engine will give. */
export const allocating = <A>(make: () => A): Effect.Effect<A, MemoryOverflow> =>
  Effect.try({ try: make, catch: asOverflow })
