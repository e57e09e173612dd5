/** State that `Reporter` shares with the writers and the main program, about failures that were reported on the spot. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"

/**
 * Runs when a write has failed because standard output has no reader any more. A C program would die of SIGPIPE there.
 * Node ignores that signal, so `NodeAvram.runMain` provides this to end the process in the same way.
 */
export class OnClosedOutput extends Context.Reference<OnClosedOutput>()("avram-effect/OnClosedOutput", {
  defaultValue: (): Effect.Effect<void> => Effect.void,
}) {}

/** Inside a span, Effect fails with a proxy of an error, so the set holds the originals. */
const reported = new WeakSet<object>()

/** Records that the user has been told of a failure, so that `Reporter.run` does not report it again. */
export const markAsReported = (failure: object): void => void reported.add(Cause.originalError(failure))

/** Whether {@link markAsReported} has been called with this failure. */
export const wasReported = (failure: unknown): boolean =>
  Predicate.isObject(failure) && reported.has(Cause.originalError(failure))
