/** How a library function applies virtual code, and hands on what that raises. */
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import { LibraryError, type MemoryOverflow, type UncaughtException } from "../../errors/machine.js"
import type { Tree } from "../../tree/Tree.js"

export type Failure = UncaughtException | MemoryOverflow

export type Applier = (argument: Tree) => Effect.Effect<Tree, Failure>

export type Prepare = (program: Tree) => Effect.Effect<Applier, Failure>

/** What an application holds, in old cells and in words of stack. */
export interface Holdings {
  readonly cells: number
  readonly words: number
}

/** The application that is waiting for a library function. */
export interface Waiting {
  readonly machine: object
  readonly holdings: Holdings
  /** Prepares a program to be applied on its behalf. */
  readonly prepare: Prepare
}

export class Caller extends Context.Reference<Caller>()("avram-effect/Machine/Caller", {
  defaultValue: (): Waiting | undefined => undefined,
}) {}

/** A failure of the machine's own, in the only type that a library function may fail with. */
export class PassedOn extends LibraryError {
  constructor(override readonly cause: Failure) {
    super({ lines: cause._tag === "UncaughtException" ? cause.lines : [cause.message] })
  }
}
