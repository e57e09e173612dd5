/** A condition variable, on which a fiber waits until a socket is ready. */
import * as Effect from "effect/Effect"

/** Tells waiting fibers that an operation is worth trying again. It may be notified when nothing has changed. */
export class Condition {
  /** How often `notify` has been called. */
  notifications = 0
  private readonly listeners = new Set<() => void>()
  private readonly onDemand: ((isAwaited: boolean) => void) | undefined

  /** `onDemand` is called with true when the first fiber starts to wait, and with false when the last one stops. */
  constructor(onDemand?: (isAwaited: boolean) => void) {
    this.onDemand = onDemand
  }

  /** Whether any fiber is waiting. */
  get isAwaited(): boolean {
    return this.listeners.size > 0
  }

  /** Runs the attempt of every waiting fiber, and resumes those whose attempt succeeds. */
  notify(): void {
    this.notifications++
    for (const listener of this.listeners) listener()
  }

  /**
   * Runs `attempt` at each notification until it returns true, and then gives true. Run the effect only once.
   *
   * A fiber can yield between deciding to wait and starting to, and so miss a notification. The caller therefore
   * passes as `since` the count of `notifications` at the time of its decision.
   *
   * `setAlarm` arranges a timeout, and returns the function that cancels it. When the alarm calls `giveUp`, one
   * last attempt is made, and the effect gives that attempt's result.
   */
  until(
    since: number,
    attempt: () => boolean,
    setAlarm?: (giveUp: () => void) => () => void,
  ): Effect.Effect<boolean> {
    let listener: (() => void) | undefined
    let cancelAlarm: (() => void) | undefined
    const stop = () => {
      if (listener === undefined || !this.listeners.delete(listener)) return
      if (!this.isAwaited) this.onDemand?.(false)
      cancelAlarm?.()
    }
    const waiting = Effect.async<boolean>((resume) => {
      if (this.notifications !== since && attempt()) return resume(Effect.succeed(true))
      const finish = (succeeded: boolean) => {
        stop()
        resume(Effect.succeed(succeeded))
      }
      const listen = () => {
        if (attempt()) finish(true)
      }
      this.listeners.add((listener = listen))
      if (this.listeners.size === 1) this.onDemand?.(true)
      cancelAlarm = setAlarm?.(() => {
        if (this.listeners.has(listen)) finish(attempt())
      })
    })
    // A canceller returned to `Effect.async` is installed only some steps after the listener has been added, and an
    // interruption between the two would leave the listener behind.
    return Effect.onInterrupt(waiting, () => Effect.sync(stop))
  }
}
