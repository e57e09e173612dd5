/**
 * A race that is safe to interrupt at any moment. `Effect.raceFirst` and `Effect.timeout` hang if their fiber is
 * interrupted between making the two contestants and starting them, and the fibers that talk to worker threads and
 * servers are interrupted all the time.
 */
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"

/** Runs two effects at once, and succeeds or fails as the first to end does. The other is interrupted. */
export const firstToEnd = <A, E, R, A2, E2, R2>(
  one: Effect.Effect<A, E, R>,
  other: Effect.Effect<A2, E2, R2>,
): Effect.Effect<A | A2, E | E2, R | R2> =>
  Effect.flatMap(Deferred.make<A | A2, E | E2>(), (outcome) => {
    const start = (effect: Effect.Effect<A | A2, E | E2, R | R2>) =>
      Effect.fork(Effect.intoDeferred(Effect.interruptible(effect), outcome))
    return Effect.acquireUseRelease(
      Effect.zip(start(one), start(other)),
      () => Deferred.await(outcome),
      (fibers) => Fiber.interruptAll(fibers),
    )
  })
