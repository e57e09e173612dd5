/**
 * Runs a long computation, written as a generator, as an Effect. Such a task runs in slices of a few milliseconds, and
 * can be interrupted wherever it yields. One that ends within its first slice costs one Effect step.
 *
 * Between slices a task waits for a later turn, which is a pass of the event loop. `turns.ts` shares out the time in
 * each turn among all the tasks, which it knows as jobs.
 *
 * A fiber under `Effect.runSync` cannot wait, so its task runs slice after slice without a break. A fiber's run mode
 * says whether it is under `runSync`. The mode is unknown for the first call of a `ManagedRuntime`.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type { RuntimeFiber } from "effect/Fiber"
import { isRunSyncOnStack, runModeOf } from "../effectInternals/synchronous.js"
import { type Job, turns } from "./turns.js"

/**
 * A computation that yields `undefined` wherever it may be paused, as the plainer `Work` of `tree/work.ts` does. It may
 * also yield an effect, which its fiber runs before the task goes on.
 */
export type Task<A, E = never> = Generator<Effect.Effect<void, E> | undefined, A, void>

/** Within a task, waits for an effect. If the effect fails, so does the task. */
export function* waitFor<A, E>(effect: Effect.Effect<A, E>): Task<A, E> {
  let result: A | undefined
  yield Effect.map(effect, (value) => void (result = value))
  return result!
}

/** Within a task, fails. */
export const failWith = <E>(error: E): Task<never, E> => waitFor(Effect.fail(error))

/** How a task is run. */
export interface TaskOptions {
  /** Runs after each slice that ended because its time was up. */
  readonly afterSlice?: Effect.Effect<void> | undefined
  /**
   * Whether the task may never end. `runSync` throws if its fiber waits for a turn, so under it a task runs without
   * waiting. The exception is a task that seems endless and has run for 50 ms: an error is better than a hang.
   */
  readonly seemsEndless?: () => boolean
  /** Ends a slice at every yield, so that tests reach every place where a task can be paused. */
  readonly pausesAtEveryYield?: boolean
}

/** The fiber that is running, as `Effect.withFiberRuntime` gives it. */
export type CurrentFiber = RuntimeFiber<unknown, unknown>

/** The length of a slice under `runSync`, in milliseconds. */
const SYNC_SLICE = 10
/** How many milliseconds a task that seems endless may run under `runSync`. */
const ENDLESS_AFTER = 50
/** For how many milliseconds of work a fiber that may be under `runSync` is assumed to be. */
const ASSUMED_SYNC = 60

/** For each fiber whose run mode is unknown, how much of {@link ASSUMED_SYNC} is left. */
const assumedSyncLeft = new WeakMap<CurrentFiber, number>()

/**
 * Runs a slice on the assumption that the fiber is under `runSync`, and returns whether it did. The assumption ends when
 * its time is spent, unless the call stack confirms it. It also ends with the current microtask: if the fiber is still
 * running then, nobody is blocked on it.
 */
const runAssumingSync = (fiber: CurrentFiber, job: Job): boolean => {
  if (!assumedSyncLeft.has(fiber)) queueMicrotask(() => assumedSyncLeft.set(fiber, 0))
  const left = assumedSyncLeft.get(fiber) ?? ASSUMED_SYNC
  if (left <= 0) return false
  // A slice that overran counts as a normal one, so that a pause of the whole process cannot make short work fail.
  const rest = left - Math.min(turns.runSlice(job, SYNC_SLICE), SYNC_SLICE)
  // If the time is spent but the call stack shows `runSync`, the assumption holds without a limit.
  assumedSyncLeft.set(fiber, rest <= 0 && isRunSyncOnStack() ? Infinity : rest)
  return true
}

/** One run of a task by a fiber. */
class TaskJob<A, E> implements Job {
  millis = 0
  /** How the task ended, once it has. */
  exit: Exit.Exit<A> | undefined = undefined
  /** The effect that ended the last slice, if one did. */
  private awaited: Effect.Effect<void, E> | undefined = undefined
  /** Resumes the fiber, while the job is in a queue. */
  private wake: (() => void) | undefined = undefined

  constructor(
    private readonly fiber: CurrentFiber,
    private readonly task: Task<A, E>,
    private readonly options: TaskOptions,
  ) {}

  work(): void {
    const { task, wake } = this
    this.awaited = this.wake = undefined
    try {
      let step = task.next()
      while (!step.done && step.value === undefined && !this.options.pausesAtEveryYield && !turns.isOverdue())
        step = task.next()
      if (step.done) this.exit = Exit.succeed(step.value)
      else this.awaited = step.value
    } catch (defect) {
      this.exit = Exit.die(defect)
    }
    wake?.()
  }

  /** Runs a slice now if the fiber cannot wait or this turn has time to spare, and then the rest of the task. */
  proceed(): Effect.Effect<A, E> {
    return this.runIfSync() || turns.runIfAllowed(this) ? this.afterSlice() : this.inLaterTurn()
  }

  /** Runs a slice now if the fiber is, or is assumed to be, under `runSync`. It returns whether it did. */
  private runIfSync(): boolean {
    const mode = runModeOf(this.fiber)
    if (mode === "async" || (this.millis >= ENDLESS_AFTER && this.options.seemsEndless?.())) return false
    if (mode === "unknown") return runAssumingSync(this.fiber, this)
    turns.runSlice(this, SYNC_SLICE)
    return true
  }

  /** What follows a slice: the task's outcome, the effect that it yielded, or another slice if its time ran out. */
  private afterSlice(): Effect.Effect<A, E> {
    if (this.exit !== undefined) return this.exit
    if (this.awaited !== undefined) return Effect.flatMap(this.awaited, () => this.proceed())
    return Effect.flatMap(this.options.afterSlice ?? Effect.void, () =>
      this.runIfSync() ? this.afterSlice() : this.inLaterTurn(),
    )
  }

  /** Queues the job for a slice in a later turn, and goes on from there. */
  private inLaterTurn(): Effect.Effect<A, E> {
    // What `async` resumes with runs inside its interruption handler. Resuming with the rest of the task would leave one
    // handler on the fiber's stack for every turn.
    const slice = Effect.async<void>((resume) => {
      this.wake = () => resume(Effect.void)
      turns.enqueue(this)
    })
    return Effect.flatMap(slice, () => this.afterSlice())
  }

  /** Runs `rest`, and then closes the task, which runs its `finally` blocks if it has not ended. */
  closingAfter(rest: Effect.Effect<A, E>): Effect.Effect<A, E> {
    const task: Generator<unknown, unknown, void> = this.task
    const close = (): void => {
      turns.dequeue(this)
      task.return(undefined)
    }
    // The task has begun, and the fiber can be interrupted before it enters `ensuring`. The observer covers that gap.
    this.fiber.addObserver(close)
    const entered = Effect.suspend(() => {
      this.fiber.removeObserver(close)
      return rest
    })
    return Effect.ensuring(entered, Effect.sync(close))
  }
}

const NO_OPTIONS: TaskOptions = {}

/**
 * {@link runTask} for a caller that is already inside `Effect.withFiberRuntime`. The first slice may run at once, so the
 * caller must return the effect for its fiber to run, exactly once. The effect is an `Exit` if the task has ended.
 */
export const startTask = <A, E>(
  fiber: CurrentFiber,
  task: Task<A, E>,
  options: TaskOptions = NO_OPTIONS,
): Effect.Effect<A, E> => {
  const job = new TaskJob(fiber, task, options)
  const rest = job.proceed()
  return job.exit ?? job.closingAfter(rest)
}

/** Like {@link startTask}, for a task that its caller has already run up to a yield of `yielded`. */
export const continueTask = <A, E>(
  fiber: CurrentFiber,
  task: Task<A, E>,
  yielded: Effect.Effect<void, E> | undefined,
): Effect.Effect<A, E> => {
  if (yielded === undefined) return startTask(fiber, task)
  const job = new TaskJob(fiber, task, NO_OPTIONS)
  return job.closingAfter(Effect.flatMap(yielded, () => job.proceed()))
}

/** Runs a task. However the effect ends, the task's `finally` blocks run. They must not yield. */
export const runTask = <A, E = never>(start: () => Task<A, E>, options?: TaskOptions): Effect.Effect<A, E> =>
  Effect.withFiberRuntime((fiber) => startTask(fiber, start(), options))

function* pause(): Task<void> {
  yield
}

/** Waits for a later turn of the event loop if this one has had its share of work, and otherwise goes straight on. */
export const giveWay: Effect.Effect<void> = runTask(pause)
