/**
 * Callbacks: a library function, such as an integrator, may apply virtual code (a program for this machine) that it was
 * given as an argument. While the machine waits for the function, it leaves a {@link Waiting} in the function's
 * context, through which the callback runs.
 */
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import { LibraryError, type MemoryOverflow, type UncaughtException } from "../../errors/machine.js"
import type { Tree } from "../../tree/Tree.js"

/** The ways in which applying a program can fail. */
export type Failure = UncaughtException | MemoryOverflow

/** Turns a program into a function that applies it. */
export type Prepare = (program: Tree) => Effect.Effect<Applier, Failure>

/** A program as a function. */
export type Applier = (argument: Tree) => Effect.Effect<Tree, Failure>

/**
 * The memory that a call holds: the pairs that it keeps alive in the heap, called cells, and the words of its stack.
 */
export interface Holdings {
  readonly cells: number
  readonly words: number
}

/** A call of a program that is suspended until a library function returns. */
export interface Waiting {
  /** The machine that runs the call. It is only compared, to recognise a loaded program that calls itself again. */
  readonly machine: object
  /**
   * The memory held by this call and by the outer calls that wait for it. A callback counts that against its limits.
   */
  readonly holdings: Holdings
  /** Prepares a callback, which runs on the same machine, under the same limits and any budget of evaluation steps. */
  readonly prepare: Prepare
}

/** The call that is waiting for the library function that is running, if any is. */
export class Caller extends Context.Reference<Caller>()("avram-effect/Machine/Caller", {
  defaultValue: (): Waiting | undefined => undefined,
}) {}

/** Carries a callback's failure through a library function, which may only fail with a `LibraryError`. */
export class PassedOn extends LibraryError {
  constructor(override readonly cause: Failure) {
    super({ lines: cause._tag === "UncaughtException" ? cause.lines : [cause.message] })
  }
}
