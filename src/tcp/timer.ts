/**
 * LuaSocket's two timeouts, applied to the waits of one call.
 *
 * The block timeout limits each wait for progress, and the total timeout limits the whole call. Both follow Effect's
 * `Clock`. Most calls never wait, so the clock is read, and an alarm set, only when one does.
 */
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as FiberId from "effect/FiberId"
import * as Option from "effect/Option"
import * as Runtime from "effect/Runtime"
import { cancellableSleep } from "../effectInternals/testClock.js"
import type { Condition } from "./condition.js"
import type { TimeoutInput, Timeouts } from "./sockets.js"

/** A timeout in seconds, with -1 for none, or NaN if the value is not a time. */
export const toSeconds = (value: TimeoutInput): number => {
  if (value === null || value === undefined) return -1
  const seconds =
    typeof value === "number"
      ? value
      : Option.match(Duration.decodeUnknown(value), { onNone: () => NaN, onSome: Duration.toSeconds })
  // `Duration` reads a negative time as zero.
  const isNegative =
    seconds < 0 || (seconds === 0 && typeof value === "string" && Number.parseFloat(value) < 0)
  return isNegative || seconds === Infinity ? -1 : seconds
}

/** A clock's time in seconds. */
export const secondsOn = (clock: Clock.Clock): number => Number(clock.unsafeCurrentTimeNanos()) / 1e9

/** `setTimeout` fires at once if it is given more. */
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
  // Forking a fiber to sleep in costs more than a round trip on loopback. The real clock's sleep is only a native
  // timer, so for that clock one is set directly.
  if (clock.sleep === realClock.sleep && millis <= LONGEST_NATIVE_MILLIS) {
    return condition.until(since, attempt, (giveUp) => {
      const alarm = setTimeout(giveUp, millis)
      return () => clearTimeout(alarm)
    })
  }
  return Effect.flatMap(Effect.runtime<never>(), (runtime) =>
    condition.until(since, attempt, (giveUp) => {
      const alarm = Effect.map(cancellableSleep(clock, millis), giveUp)
      const sleeper = Runtime.runFork(runtime, Effect.interruptible(alarm))
      return () => sleeper.unsafeInterruptAsFork(FiberId.none)
    }),
  )
}

/** The timeouts of one call. The total time counts from the call's first wait. */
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

  /** Whether the call may go on: true unless it has a positive total timeout that has run out. */
  get running(): Effect.Effect<boolean> {
    return this.timeouts.total <= 0
      ? Effect.succeed(true)
      : Effect.clockWith((clock) => Effect.succeed(this.millisLeft(clock) > 0))
  }

  /**
   * Runs `attempt` at each notification until it returns true, and gives false if time runs out first.
   * `stalledMillis` is how much of the block timeout has already passed without progress.
   */
  wait(condition: Condition, attempt: () => boolean, stalledMillis: number = 0): Effect.Effect<boolean> {
    const { block, total } = this.timeouts
    const since = condition.notifications
    if (block < 0 && total < 0) return condition.until(since, attempt)
    if (this.immediate) return Effect.sync(attempt)
    return Effect.clockWith((clock) => {
      const millis = Math.min(
        block < 0 ? Infinity : toMillis(block) - stalledMillis,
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
