import * as Effect from "effect/Effect"
import type { Scheduler } from "effect/Scheduler"

interface Scheduled {
  currentScheduler: Scheduler
}

/** Stands in for a fiber's scheduler for a few steps, before which the fiber does not yield. */
class Unyielding implements Scheduler {
  private readonly fiber: Scheduled
  private readonly usual: Scheduler
  private steps: number

  constructor(fiber: Scheduled, steps: number) {
    this.steps = steps
    this.fiber = fiber
    this.usual = fiber.currentScheduler
  }

  shouldYield(): false {
    if (--this.steps === 0) this.fiber.currentScheduler = this.usual
    return false
  }

  scheduleTask(...task: Parameters<Scheduler["scheduleTask"]>): void {
    this.usual.scheduleTask(...task)
  }
}

/**
 * `Effect.suspend`, but a success or failure that `decide` gives is delivered whatever happens, so `decide`
 * may take something that cannot be put back. It must be the last thing that a call does. If it gives an
 * `Effect.ensuring`, the finalizer is sure to run.
 *
 * After `suspend`, the fiber may yield and be interrupted with the outcome in hand. `uninterruptible` only
 * puts that off to the end of its region, where the outcome is dropped all the same. `Effect.sync` has no
 * such gap, but can neither fail nor go on to wait.
 */
export const atomically = <A, E, R>(decide: () => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime((fiber: Scheduled) => {
    const outcome = decide()
    // A success takes one step. A failure first notes its span, and a region first looks at its fiber.
    fiber.currentScheduler = new Unyielding(fiber, "_tag" in outcome && outcome._tag === "Success" ? 1 : 2)
    return outcome
  })
