/**
 * Counts steps exactly, for the public module `Metered`, which runs a program on a budget. A step is the evaluation of
 * one combinator, or one item of a list combinator. `docs/budgets.md` has the full definition.
 *
 * A metered machine generates no code and memoises no calls, so every combinator goes through the interpreter's loop,
 * which already counts it in `Heap.steps`. `Heap.extraSteps` holds the corrections. List combinators add their items to
 * it, and the machine subtracts whatever it applies for its own purposes, such as a combinator that it starts again
 * after a garbage collection. So the count does not depend on when the machine paused or on what the heap held.
 */

/** The steps that a metered call may take and has taken. Its callbacks draw on the same budget. */
export interface Budget {
  readonly steps: number
  used: number
}

/**
 * A pointer is a tree that describes paths into another, and a fork is where it branches. Following one is a single
 * step, but by sharing its subtrees a pointer can have 2^60 forks. So this many count as a further step, and a budget
 * stops it.
 */
const FORKS_PER_STEP = 256

/** The meter of one call. */
export class Meter {
  /** How many forks have been counted in the pointer that is being followed. */
  private forks = 0
  /**
   * The call's count of steps after the last of those forks. Once it has changed, a fork belongs to another pointer.
   */
  private stepsAtFork = -1

  constructor(readonly budget: Budget) {}

  /** How many more steps may be charged to the budget. */
  get left(): number {
    return Math.max(this.budget.steps - this.budget.used, 0)
  }

  /** Whether the budget has been passed, by the steps that were charged to it and by `pending` more. */
  isExhausted(pending: number = 0): boolean {
    return this.budget.used + pending > this.budget.steps
  }

  /** Notes a fork of a pointer, met when the call has taken so many steps. It returns the steps to add, 0 or 1. */
  stepsForFork(steps: number): number {
    this.forks = steps === this.stepsAtFork ? this.forks + 1 : 1
    const added = this.forks % FORKS_PER_STEP === 0 ? 1 : 0
    this.stepsAtFork = steps + added
    return added
  }
}
