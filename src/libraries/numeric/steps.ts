/** A numerical function as a task: it gives way to other work, and can be interrupted wherever it yields. */
import * as Effect from "effect/Effect"
import { effectful, type LibraryFunction, passOn } from "../../machine/Library.js"
import { builtIn } from "../../machine/library/builtIn.js"
import { LibraryError } from "../../errors/machine.js"
import { reserveBytes } from "../../services/Limits.js"
import { failWith, runTask, type Task, waitFor } from "../../scheduler/tasks.js"
import type { Tree } from "../../tree/Tree.js"

export type Steps<A> = Task<A, LibraryError>

/** Raises an exception of one line. */
export const refuse = (line: string): Steps<never> => failWith(new LibraryError({ lines: [line] }))

/** Raises `memory overflow` unless this many bytes are within the limit. */
export const reserve = (bytes: number): Steps<void> => waitFor(Effect.mapError(reserveBytes(bytes), passOn))

export const stepwise = (steps: (argument: Tree) => Steps<Tree>): LibraryFunction =>
  effectful((argument) => runTask(() => steps(argument)))

/** For a function whose result depends on its argument alone. */
export const repeatable = (steps: (argument: Tree) => Steps<Tree>): LibraryFunction =>
  builtIn(stepwise(steps), { isRepeatable: true })
