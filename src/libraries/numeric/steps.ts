/**
 * Lets a numerical library's function be written as a generator. At each `yield` other work may have a turn, and the
 * call can be interrupted.
 */
import * as Effect from "effect/Effect"
import { effectful, type LibraryFunction, passOn } from "../../machine/Library.js"
import { builtIn } from "../../machine/library/builtIn.js"
import { LibraryError } from "../../errors/machine.js"
import { reserveBytes } from "../../services/Limits.js"
import { failWith, runTask, type Task, waitFor } from "../../scheduler/tasks.js"
import type { Tree } from "../../tree/Tree.js"

/** A generator that gives an `A`, or raises an exception in the calling program. */
export type Steps<A> = Task<A, LibraryError>

/** Raises an exception of one line. */
export const refuse = (line: string): Steps<never> => failWith(new LibraryError({ lines: [line] }))

/** Raises `memory overflow` unless this many bytes are within the limit. */
export const reserve = (bytes: number): Steps<void> => waitFor(Effect.mapError(reserveBytes(bytes), passOn))

/** Makes a library function of a generator. */
export const stepwise = (steps: (argument: Tree) => Steps<Tree>): LibraryFunction =>
  effectful((argument) => runTask(() => steps(argument)))

/** The same for a function whose result depends on its argument alone, so that the machine may remember it. */
export const repeatable = (steps: (argument: Tree) => Steps<Tree>): LibraryFunction =>
  builtIn(stepwise(steps), { isRepeatable: true })
