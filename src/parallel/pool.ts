/**
 * The service through which `Parallel` reaches its pool of workers, to apply one program to many inputs at once. A
 * worker is anything that answers the requests of `wire.ts`: a thread, one thread of a server, or an entity of
 * @effect/cluster. Work is sent in blocks, and a block is a run of consecutive lines or arguments that one worker
 * evaluates in one request.
 */
import * as Context from "effect/Context"
import * as Data from "effect/Data"
import type * as Effect from "effect/Effect"

/** A worker died, stalled, was too busy or could not be reached. The caller evaluates the block itself. */
export class WorkerLost extends Data.TaggedError("WorkerLost")<{ readonly cause: unknown }> {}

/** Something that evaluates blocks. */
export interface Worker {
  /** Starts the worker or connects to it, if that is not yet done, and succeeds once it can answer. */
  readonly ready: Effect.Effect<void, WorkerLost>
  /** Sends an encoded request, and gives the encoded reply. Interrupting it stops the worker's evaluation. */
  readonly exchange: (request: Uint8Array) => Effect.Effect<Uint8Array, WorkerLost>
  /** Tells the user that the worker is left out because its own limits are too low for the work. */
  readonly reportLowLimits?: Effect.Effect<void>
}

/** A pool: its workers, and settings that suit the cost of reaching them, which is higher over a network. */
export interface Workers {
  /**
   * The list may grow when a worker becomes ready, because a server says how many threads it has only on connecting.
   */
  readonly workers: ReadonlyArray<Worker>
  /**
   * How many milliseconds of work are done in the caller's own thread before workers start. Only the time beyond what
   * sending the work would have cost counts. With 0, all work is sent, however cheap.
   */
  readonly patience: number
  /** How many milliseconds of work a block should hold. */
  readonly blockMillis: number
  /** About how many bytes a block's input or output may have. The default is 2 MiB. */
  readonly blockBytes?: number
  /** The clock that times local work, in milliseconds. The default is `performance.now`. */
  readonly workClock?: () => number
}

/** The workers that `Parallel` uses. The layers of `Parallel` and `NodeParallel` provide it. */
export class Pool extends Context.Tag("avram-effect/Parallel/Pool")<Pool, Workers>() {}
