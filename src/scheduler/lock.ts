import * as Effect from "effect/Effect"
import { Signal } from "./signal.js"

/** Runs effects one at a time. Effect's semaphore loses its permit to an interruption just after the take. */
export const makeLock = (): (<A, E>(effect: Effect.Effect<A, E>) => Effect.Effect<A, E>) => {
  const released = new Signal()
  let held = false
  const release = Effect.sync(() => {
    held = false
    released.fire()
  })
  const exclusively = <A, E>(effect: Effect.Effect<A, E>): Effect.Effect<A, E> =>
    Effect.uninterruptibleMask((restore) => {
      if (held)
        return restore(
          Effect.zipRight(
            released.until(released.firings, () => !held),
            exclusively(effect),
          ),
        )
      held = true
      return Effect.ensuring(restore(effect), release)
    })
  return exclusively
}
