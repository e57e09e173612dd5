/** A server's warnings. A peer can cause one as often as it can connect, so only a few are logged each minute. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

/** Logs a warning, or counts it if too many have been logged lately. */
export type Warn = (message: string) => Effect.Effect<void>

const WARNINGS_PER_MINUTE = 10

/** Makes such a log. After a minute in which warnings were left out, it says how many. */
export const makeBoundedLog: Effect.Effect<Warn, never, Scope.Scope> = Effect.gen(function* () {
  let count = 0
  const startMinute = Effect.suspend(() => {
    const leftOut = count - WARNINGS_PER_MINUTE
    count = 0
    return leftOut > 0 ? Effect.logWarning(`${leftOut} more warnings were left out`) : Effect.void
  })
  yield* startMinute.pipe(Effect.delay("1 minute"), Effect.forever, Effect.interruptible, Effect.forkScoped)
  return (message) =>
    Effect.suspend(() => (++count <= WARNINGS_PER_MINUTE ? Effect.logWarning(message) : Effect.void))
})
