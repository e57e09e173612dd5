/**
 * A sleep that leaves nothing behind when it is interrupted.
 *
 * `TestClock` keeps every sleep in its list until time passes that sleep's end, even if the sleeper was interrupted,
 * and it sorts the list at each step of `adjust`. A test that makes thousands of timed calls would slow to a crawl.
 * There is no public way to cancel a sleep, so this edits the list itself, through the clock's `clockState` field.
 */
import * as Chunk from "effect/Chunk"
import type { Clock } from "effect/Clock"
import * as Deferred from "effect/Deferred"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Ref from "effect/Ref"
import type { Data } from "effect/TestClock"

const isTestClock = (clock: Clock): clock is Clock & { readonly clockState: Ref.Ref<Data> } =>
  "clockState" in clock

/** `clock.sleep`, for a positive time. */
export const cancellableSleep = (clock: Clock, millis: number): Effect.Effect<void> => {
  if (!isTestClock(clock)) return clock.sleep(Duration.millis(millis))
  const edit = (change: (state: Data) => Data["sleeps"]) =>
    Ref.update(clock.clockState, (state) => ({ instant: state.instant, sleeps: change(state) }))
  return Effect.acquireUseRelease(
    Effect.tap(Deferred.make<void>(), (alarm) =>
      edit(({ instant, sleeps }) => Chunk.prepend(sleeps, [instant + millis, alarm] as const)),
    ),
    Deferred.await,
    (alarm) => edit(({ sleeps }) => Chunk.filter(sleeps, ([, other]) => other !== alarm)),
  )
}
