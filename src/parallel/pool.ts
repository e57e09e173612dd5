import * as Context from "effect/Context"
import * as Data from "effect/Data"
import type * as Effect from "effect/Effect"

/** A worker died, stalled or could not be reached. Its block is evaluated elsewhere. */
export class WorkerLost extends Data.TaggedError("WorkerLost")<{ readonly cause: unknown }> {}

/** A thread, here or on a server. See `wire.ts` for what it is sent. */
export interface Worker {
  /** Starts it if need be, and ends once it can answer. */
  readonly ready: Effect.Effect<void, WorkerLost>
  readonly exchange: (request: Uint8Array) => Effect.Effect<Uint8Array, WorkerLost>
}

export interface Workers {
  readonly workers: ReadonlyArray<Worker>
  /** In milliseconds: how long work must go on here before it is worth starting them, and the aim for one block. */
  readonly patience: number
  readonly blockMillis: number
}

/** The workers that `Parallel` uses. Only the layers of `Parallel` and `NodeParallel` provide it. */
export class Pool extends Context.Tag("avram-effect/Parallel/Pool")<Pool, Workers>() {}
