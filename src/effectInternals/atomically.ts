/**
 * Delivering a result that must not be lost to an interruption.
 *
 * A receive takes bytes that cannot be put back. With `Effect.suspend`, its fiber may yield just afterwards, be
 * interrupted with the bytes in hand, and drop them. `Effect.uninterruptible` only puts that off to the end of its
 * region, where the result is dropped all the same. `Effect.sync` has no such gap, but can neither fail nor go on to wait.
 *
 * No public function closes the gap. So this swaps the fiber's `currentScheduler`, for a step or two, for one that
 * never asks it to yield. That relies on the field being writable, and on how many steps Effect takes to deliver a result.
 */
import * as Effect from "effect/Effect"
import type { Scheduler } from "effect/Scheduler"

interface Scheduled {
  currentScheduler: Scheduler
}

/** Stands in for a fiber's scheduler for a given number of steps, and lets the fiber take them without yielding. */
class NonYieldingScheduler implements Scheduler {
  private readonly fiber: Scheduled
  private readonly usual: Scheduler
  private stepsLeft: number

  constructor(fiber: Scheduled, steps: number) {
    this.stepsLeft = steps
    this.fiber = fiber
    this.usual = fiber.currentScheduler
  }

  shouldYield(): false {
    if (--this.stepsLeft === 0) this.fiber.currentScheduler = this.usual
    return false
  }

  scheduleTask(...task: Parameters<Scheduler["scheduleTask"]>): void {
    this.usual.scheduleTask(...task)
  }
}

/**
 * Like `Effect.suspend`, but a success or failure that `decide` gives reaches the caller even if the fiber is being
 * interrupted. If `decide` gives an `Effect.ensuring`, its finalizer is sure to run. This must be the last thing that
 * a call does, since any later step opens the gap again.
 */
export const atomically = <A, E, R>(decide: () => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime((fiber: Scheduled) => {
    const outcome = decide()
    // A success takes one step. A failure takes two, as it first notes its span, and so does entering `ensuring`.
    const steps = "_tag" in outcome && outcome._tag === "Success" ? 1 : 2
    fiber.currentScheduler = new NonYieldingScheduler(fiber, steps)
    return outcome
  })
