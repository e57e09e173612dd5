/** Work on data of any size as an Effect. Short work is done on the spot, and long work takes turns. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type { Work } from "../tree/work.js"
import { MemoryOverflow } from "../errors/machine.js"
import { isOutOfMemory } from "../errors/outOfMemory.js"
import { runTask } from "./tasks.js"

/** The engine may refuse what the limits allow. */
const overflowIn = (thrown: unknown): MemoryOverflow => {
  if (isOutOfMemory(thrown)) return new MemoryOverflow({ limit: "memory" })
  throw thrown
}

/**
 * Starts some work at once. The result is an `Either` if that ends before its first yield, which keeps a Schema
 * synchronous. Otherwise the work is started afresh in slices, so what it has done by then must not matter.
 */
export const nowOrSliced = <A>(start: () => Work<A>): Effect.Effect<A, MemoryOverflow> => {
  try {
    const work: Generator<undefined, A | undefined, void> = start()
    const step = work.next()
    if (step.done) return Either.right(step.value!)
    work.return(undefined)
  } catch (thrown) {
    return Either.left(overflowIn(thrown))
  }
  return Effect.catchAllDefect(runTask(start), (thrown) => Effect.fail(overflowIn(thrown)))
}

/** {@link nowOrSliced}, when the effect is run. */
export const sliced = <A>(start: () => Work<A>): Effect.Effect<A, MemoryOverflow> =>
  Effect.suspend(() => nowOrSliced(start))

/** Something quick that allocates by the size of its input. */
export const allocating = <A>(make: () => A): Effect.Effect<A, MemoryOverflow> =>
  Effect.try({ try: make, catch: overflowIn })
