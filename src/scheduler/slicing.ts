/**
 * Runs a conversion of data of any size as an Effect. A small conversion, which ends before it first yields, runs on the
 * spot without even reading the clock. A large one goes on as a task. Either fails with `MemoryOverflow` if the
 * JavaScript engine refuses an allocation, which it may do even within the `Limits`.
 */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { MemoryOverflow } from "../errors/machine.js"
import { isOutOfMemory } from "../errors/outOfMemory.js"
import type { Work } from "../tree/work.js"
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

/**
 * Starts some work without waiting for an effect to be run. The result is an `Either` if the work ends before its first
 * yield, which keeps a Schema synchronous. Otherwise the effect starts the work afresh, so it must have no side effects.
 */
export const nowOrSliced = <A>(start: () => Work<A>): Effect.Effect<A, MemoryOverflow> => {
  try {
    const work: Generator<undefined, A | undefined, void> = start()
    const step = work.next()
    if (step.done) return Either.right(step.value!)
    work.return(undefined)
  } catch (thrown) {
    return Either.left(asOverflow(thrown))
  }
  return sliced(start)
}

/** Runs something quick that allocates by the size of its input. */
export const allocating = <A>(make: () => A): Effect.Effect<A, MemoryOverflow> =>
  Effect.try({ try: make, catch: asOverflow })
