/**
 * When one program is applied to many inputs in parallel, the inputs are cut into blocks. A block is some consecutive
 * lines of text, or some consecutive arguments. `schedule.ts` decides whether each is evaluated locally, in the
 * caller's thread, or on a worker, which is another thread or process.
 */
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type { MemoryOverflow } from "../errors/machine.js"
import type { Stopwatch } from "./stopwatch.js"

/** A block can be evaluated either locally or on a worker. Its results go to the same consumer both ways. */
export interface Block<E, R> {
  /** The block's size: the number of bytes in a block of lines, or of arguments in a block of arguments. */
  readonly units: number
  /** An estimate, from `units` alone, of the milliseconds that sending it to a worker would cost. */
  readonly sendingMillis: number
  /**
   * Evaluates the block in this thread and hands on its results. The stopwatch is paused while the consumer runs. Where
   * starting an evaluation is costly, the same evaluation may go on to later blocks, by running `following` for each
   * until it gives none.
   */
  readonly evaluate: (
    stopwatch: Stopwatch,
    following: Effect.Effect<Option.Option<Block<E, R>>, E, R>,
  ) => Effect.Effect<void, E, R>
  /** The block as a worker's input, in parts that are to be read one after another. */
  readonly input: Effect.Effect<ReadonlyArray<Uint8Array>, MemoryOverflow>
  /** Hands on the results in a worker's output. It gives false, and hands on nothing, if the output is malformed. */
  readonly deliver: (output: Uint8Array) => Effect.Effect<boolean, E, R>
}

/**
 * Waits for the next block, of about `size` units at most, or gives none at the end. Only one call may run at a time.
 */
export type NextBlock<E, R> = (size: number) => Effect.Effect<Option.Option<Block<E, R>>, E, R>
