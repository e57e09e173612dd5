import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as FiberId from "effect/FiberId"
import * as Runtime from "effect/Runtime"
import type { Condition } from "./condition.js"
import type { Timeouts } from "./sockets.js"

export const secondsOn = (clock: Clock.Clock): number => Number(clock.unsafeCurrentTimeNanos()) / 1e9

const LONGEST_NATIVE_MILLIS = 2 ** 31 - 1

const realClock = Clock.make()

/** `condition.until`, giving up after a time on the given clock. */
const untilOrAfter = (
  condition: Condition,
  since: number,
  attempt: () => boolean,
  clock: Clock.Clock,
  millis: number,
) => {
  // A fiber to sleep in costs more than a round trip, and the real clock's sleep is only a native timer.
  if (clock.sleep === realClock.sleep && millis <= LONGEST_NATIVE_MILLIS) {
    return condition.until(since, attempt, (giveUp) => {
      const alarm = setTimeout(giveUp, millis)
      return () => clearTimeout(alarm)
    })
  }
  return Effect.flatMap(Effect.runtime<never>(), (runtime) =>
    condition.until(since, attempt, (giveUp) => {
      const alarm = Effect.map(clock.sleep(Duration.millis(millis)), giveUp)
      const sleeper = Runtime.runFork(runtime, Effect.interruptible(alarm))
      return () => sleeper.unsafeInterruptAsFork(FiberId.none)
    }),
  )
}

/** The timeouts of one call. The clock is consulted, and an alarm set, only when the call has to wait. */
export class Timer {
  private readonly timeouts: Timeouts
  private started: bigint | undefined

  constructor(timeouts: Timeouts) {
    this.timeouts = timeouts
  }

  /** Whether the call should take what is ready and never wait. */
  get immediate(): boolean {
    return this.timeouts.block === 0 || this.timeouts.total === 0
  }

  /** Whether the total timeout has time left, or is not one that runs out. */
  get running(): Effect.Effect<boolean> {
    return this.timeouts.total <= 0
      ? Effect.succeed(true)
      : Effect.clockWith((clock) => Effect.succeed(this.millisLeft(clock) > 0))
  }

  /** Waits until `attempt` holds, trying it at each condition. Gives false if time runs out first. */
  wait(condition: Condition, attempt: () => boolean): Effect.Effect<boolean> {
    const { block, total } = this.timeouts
    const since = condition.notifications
    if (block < 0 && total < 0) return condition.until(since, attempt)
    if (this.immediate) return Effect.sync(attempt)
    return Effect.clockWith((clock) => {
      const millis = Math.min(
        block < 0 ? Infinity : toMillis(block),
        total < 0 ? Infinity : this.millisLeft(clock),
      )
      return millis > 0
        ? untilOrAfter(condition, since, attempt, clock, Math.ceil(millis))
        : Effect.succeed(false)
    })
  }

  private millisLeft(clock: Clock.Clock): number {
    const now = clock.unsafeCurrentTimeNanos()
    this.started ??= now
    return toMillis(this.timeouts.total) - Number(now - this.started) / 1e6
  }
}

/** Timeouts have LuaSocket's precision of a millisecond, and one above 0 is at least that. */
const toMillis = (seconds: number): number => Math.max(Math.round(seconds * 1000), 1)
