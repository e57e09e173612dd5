import type * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as FiberId from "effect/FiberId"
import * as Runtime from "effect/Runtime"
import type { Signal } from "./signal.js"
import type { Timeouts } from "./sockets.js"

export const secondsOn = (clock: Clock.Clock): number => Number(clock.unsafeCurrentTimeNanos()) / 1e9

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
      : Effect.clockWith((clock) => Effect.succeed(this.secondsLeft(clock) > 0))
  }

  /** Waits until `attempt` holds, trying it at each signal. Gives false if time runs out first. */
  wait(signal: Signal, attempt: () => boolean): Effect.Effect<boolean> {
    const { block, total } = this.timeouts
    if (block < 0 && total < 0) return signal.until(attempt)
    if (this.immediate) return Effect.sync(attempt)
    return Effect.clockWith((clock) => {
      const seconds = Math.min(block < 0 ? Infinity : block, total < 0 ? Infinity : this.secondsLeft(clock))
      if (seconds <= 0) return Effect.succeed(false)
      const alarm = clock.sleep(Duration.millis(Math.ceil(Math.round(seconds * 1e6) / 1e3)))
      // Several times cheaper than `Effect.timeout`, which forks both sides and waits for the loser.
      return Effect.flatMap(Effect.runtime<never>(), (runtime) =>
        signal.until(attempt, (giveUp) => {
          const sleeper = Runtime.runFork(runtime, Effect.interruptible(Effect.map(alarm, giveUp)))
          return () => sleeper.unsafeInterruptAsFork(FiberId.none)
        }),
      )
    })
  }

  private secondsLeft(clock: Clock.Clock): number {
    const now = clock.unsafeCurrentTimeNanos()
    this.started ??= now
    return this.timeouts.total - Number(now - this.started) / 1e9
  }
}
