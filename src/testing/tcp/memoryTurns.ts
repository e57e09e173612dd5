/**
 * How sockets in memory share the event loop.
 *
 * They wake each other by microtasks, so a short exchange is over before any timer fires, and a test can then move
 * `TestClock` and know that everything has settled. But an endless exchange would keep every timer in the process from
 * firing, a test's timeout among them. So a network that has been busy for long lets the event loop run.
 */
import * as Effect from "effect/Effect"

/** A network is busy for long when it has passed both of these. The count keeps one slow step from being enough. */
const LONGEST_RUN_MILLIS = 25
const LONGEST_RUN_TURNS = 16

// These are taken when the module loads, so that a test's fake timers do not replace them.
const { setTimeout } = globalThis
const now: () => number = performance.now.bind(performance)

/** Makes the `turn` of one network. */
export const makeTurn = (): Effect.Effect<void> => {
  /** The turns that have been taken since the event loop last ran its timers. */
  let run: { readonly start: number; readonly ended: Effect.Latch; turns: number } | undefined
  return Effect.suspend(() => {
    if (run === undefined) {
      const ended = Effect.unsafeMakeLatch()
      run = { start: now(), ended, turns: 0 }
      setTimeout(() => {
        run = undefined
        ended.unsafeOpen()
      })
    }
    const isLong = ++run.turns > LONGEST_RUN_TURNS && now() - run.start > LONGEST_RUN_MILLIS
    return isLong ? run.ended.await : Effect.yieldNow()
  })
}
