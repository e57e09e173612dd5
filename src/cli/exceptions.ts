/**
 * Shows why an evaluation failed. The C avram prints a program's exception bare, and puts the program's name in front
 * of every other message. An overflow can be of either sort, so those that arise in evaluation are marked here.
 */
import * as Effect from "effect/Effect"
import type { Tree } from "../tree/Tree.js"
import * as FormattedOutput from "../files/FormattedOutput.js"
import { MemoryOverflow, type Reportable, UncaughtException } from "../errors/Errors.js"
import * as Reporter from "../services/Reporter.js"
import { Stdio } from "../services/Stdio.js"
import type { Command } from "./status.js"

/** An overflow during evaluation, which counts as an exception of the program's. */
class EvaluationOverflow {
  readonly _tag = "EvaluationOverflow"
  constructor(readonly message: string) {}
}

/** Marks the overflows in an effect as the program's own, and not those of reading or writing. */
export const evaluating = <A, E extends Reportable, R>(
  evaluation: Effect.Effect<A, E, R>,
): Effect.Effect<A, Reportable, R> =>
  Effect.mapError(evaluation, (error) =>
    error instanceof MemoryOverflow ? new EvaluationOverflow(error.message) : error,
  )

/** Writes an exception's message byte for byte. `Reporter` takes strings, so it would change bytes that are not UTF-8. */
const showException = (exception: Tree): Command =>
  Effect.gen(function* () {
    const { stderr } = yield* Stdio
    yield* FormattedOutput.output(stderr, null, exception)
    yield* Effect.ignore(stderr.write(Buffer.from("\n")))
    return 1
  })

const internalError = (defect: unknown): Command =>
  Reporter.error(`virtual machine internal error; ${String(defect)}`)

/** Prints the exception that ends a run, if one does, and gives status 1. A defect is reported as an internal error. */
export const showingExceptions = (program: Tree, run: Command): Command =>
  Effect.catchAll(Effect.catchAllDefect(run, internalError), (error): Command => {
    if (error instanceof EvaluationOverflow) {
      return Effect.flatMap(Reporter.Reporter, (reporter) => Effect.as(reporter.relay(error.message), 1))
    }
    if (!(error instanceof UncaughtException)) return Effect.fail(error)
    // Nil is no program, so this message is the machine's own, and has the name in front.
    return program === null ? Reporter.error(error.message) : showException(error.exception)
  })
