/** Long work as an Effect: it runs in slices, takes turns with all other such work, and can be interrupted. */
import * as Effect from "effect/Effect"
import { isUnderRunSync } from "../effectInternals/synchronous.js"
import { isOverdue, joinLine, leaveLine, runIfAllowed, runSlice, type Waiter } from "./turns.js"

/** Like `Work`, and any work is one; but it may also yield an effect, which its fiber runs before it goes on. */
export type Task<A, E = never> = Generator<Effect.Effect<void, E> | undefined, A, void>

/** Within a task, waits for an effect. If that fails, so does the task. */
export function* waitFor<A, E>(effect: Effect.Effect<A, E>): Task<A, E> {
  let result: A | undefined
  yield Effect.map(effect, (value) => void (result = value))
  return result!
}

/** Within a task, fails. */
export const failWith = <E>(error: E): Task<never, E> => waitFor(Effect.fail(error))

export interface Pace {
  /** Runs after each slice that time ended. */
  readonly afterSlice?: Effect.Effect<void> | undefined
  /**
   * Whether the task may be endless. `Effect.runSync` cannot wait for a turn, so under it a task goes on without
   * one until this holds and it has had `PATIENCE`.
   */
  readonly seemsEndless?: () => boolean
  /** Ends a slice at every yield, for tests. */
  readonly isRestless?: boolean
}

/** In milliseconds. */
const PATIENCE = 50

class Runner<A, E> implements Waiter {
  readonly account = { millis: 0 }
  /** What the last slice led to, or undefined if time ended it. */
  private next: Effect.Effect<A, E> | undefined = undefined
  private wake: (() => void) | undefined = undefined

  constructor(
    private readonly task: Task<A, E>,
    private readonly pace: Pace,
  ) {}

  readonly run = (): void => {
    this.next = undefined
    try {
      let step = this.task.next()
      while (!step.done && step.value === undefined && !this.pace.isRestless && !isOverdue())
        step = this.task.next()
      if (step.done) this.next = Effect.succeed(step.value)
      else if (step.value !== undefined) this.next = Effect.zipRight(step.value, this.slice(false))
    } catch (defect) {
      this.next = Effect.die(defect)
    }
    this.wake?.()
  }

  slice(mustWait: boolean): Effect.Effect<A, E> {
    return Effect.withFiberRuntime((fiber) => {
      this.wake = undefined
      if (isUnderRunSync(fiber) && !(this.account.millis >= PATIENCE && this.pace.seemsEndless?.()))
        runSlice(this, PATIENCE / 5)
      else if (mustWait || !runIfAllowed(this)) return Effect.flatMap(this.turn, () => this.carryOn())
      return this.carryOn()
    })
  }

  /** It resumes with nothing, since what `async` resumes with runs within its canceller, and those would pile up. */
  private get turn(): Effect.Effect<void> {
    return Effect.async((resume) => {
      this.wake = () => resume(Effect.void)
      joinLine(this)
      return Effect.sync(() => leaveLine(this))
    })
  }

  private carryOn(): Effect.Effect<A, E> {
    return this.next ?? Effect.zipRight(this.pace.afterSlice ?? Effect.void, this.slice(true))
  }
}

/** Runs a task. However that ends, the task's `finally` blocks run; they must not yield. */
export const runTask = <A, E = never>(start: () => Task<A, E>, pace: Pace = {}): Effect.Effect<A, E> =>
  Effect.suspend(() => {
    const task = start()
    const closable: Generator<unknown, unknown, void> = task
    return Effect.ensuring(
      new Runner<A, E>(task, pace).slice(false),
      Effect.sync(() => closable.return(undefined)),
    )
  })

/** Waits for a later turn of the event loop if this one has had its share, and otherwise goes straight on. */
export const giveWay: Effect.Effect<void> = runTask(function* () {
  yield
})
