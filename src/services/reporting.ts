/** What lets a failure that was reported on the spot be told only once, and still count at the end of the run. */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"

/** What to do when the loss of standard output's reader is reported. Where C would die of SIGPIPE, we are told. */
export class OnClosedOutput extends Context.Reference<OnClosedOutput>()("avram-effect/OnClosedOutput", {
  defaultValue: (): Effect.Effect<void> => Effect.void,
}) {}

const told = new WeakSet<object>()

// Within a span, Effect fails with a proxy of the error.
export const markAsTold = (failure: object): void => void told.add(Cause.originalError(failure))
export const wasTold = (failure: unknown): boolean =>
  Predicate.isObject(failure) && told.has(Cause.originalError(failure))
