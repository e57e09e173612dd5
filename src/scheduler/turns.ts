/**
 * Shares the event loop among long computations, so that timers, signals and input are still seen.
 *
 * A computation is a job, which runs in slices of a few milliseconds. A turn is one pass of the event loop. All the jobs
 * of a thread share one budget of time for each turn, so the loop is held up no longer by many jobs than by one.
 *
 * A new job runs at once, within a small allowance that each turn has for new jobs. A job that needs more waits in a
 * queue. There is one queue for jobs that have had little time and one for the rest, and the two share the budget
 * equally. So a short job is not stuck behind long ones, and a stream of short ones cannot starve a long one.
 */
import { type EventLoop, hostEventLoop } from "./eventLoop.js"

/** Milliseconds in each turn for the jobs in the queues. */
const BUDGET = 7
/** Milliseconds in each turn for jobs that run without queueing. */
const ALLOWANCE = 4
/** The fewest milliseconds that a queued job is given, so that switching between jobs stays cheap. */
const SHORTEST_SLICE = 1
/** A job waits in the queue of short jobs until it has had this many milliseconds. */
const SHORT = 10

/** A computation that can be run a slice at a time. */
export interface Job {
  /** How many milliseconds the job has run. The scheduler keeps this up to date. */
  millis: number
  /** Works until the job ends, must wait, or {@link isOverdue}. It must not throw. */
  work(): void
}

/** Decides which job runs when. Tests make their own, and all other code uses {@link turns}. */
export class TurnScheduler {
  private readonly shortJobs = new Set<Job>()
  private readonly longJobs = new Set<Job>()
  /** How many more milliseconds the short jobs have had than the long ones, while both queues had jobs. */
  private lead = 0
  /** When this turn's allowance ends, or undefined if no job has drawn on it yet. */
  private allowanceEnd: number | undefined = undefined
  private sliceEnd = 0
  private turnsTaken = 0
  private isTakingTurn = false

  constructor(private readonly loop: EventLoop) {}

  /** Whether the slice that is running has had its time. */
  isOverdue(): boolean {
    return this.loop.now() >= this.sliceEnd
  }

  /** Runs a slice of at most so many milliseconds, whatever the budget, and returns how long it took. */
  runSlice(job: Job, millis: number, start: number = this.loop.now()): number {
    // Slices nest when a library function runs another effect synchronously.
    const outerEnd = this.sliceEnd
    this.sliceEnd = start + millis
    job.work()
    this.sliceEnd = outerEnd
    const taken = this.loop.now() - start
    job.millis += taken
    return taken
  }

  /**
   * Runs a slice now, unless this turn's allowance is used up, and returns whether it did. The slice gets at most half
   * of the allowance, which leaves some for other new jobs.
   */
  runIfAllowed(job: Job): boolean {
    const start = this.loop.now()
    if (this.allowanceEnd === undefined) {
      this.allowanceEnd = start + ALLOWANCE
      // The next turn renews the allowance.
      this.requestTurn()
    }
    if (start >= this.allowanceEnd) return false
    this.runSlice(job, Math.min(this.allowanceEnd - start, ALLOWANCE / 2), start)
    return true
  }

  /** Has a slice of the job run in a later turn. */
  enqueue(job: Job): void {
    ;(job.millis < SHORT ? this.shortJobs : this.longJobs).add(job)
    if (this.loop.isolatesRequests) this.loop.defer(() => this.runAlone(job))
    // A turn may have been requested already, but a host can drop that callback, so the job does not rely on it.
    else this.requestTurn()
  }

  /** Takes a job out of its queue, and returns whether it was in one. */
  dequeue(job: Job): boolean {
    return this.shortJobs.delete(job) || this.longJobs.delete(job)
  }

  private get queued(): number {
    return this.shortJobs.size + this.longJobs.size
  }

  /** However often this is called before the next turn, only the first callback to arrive takes that turn. */
  private requestTurn(): void {
    if (this.isTakingTurn) return
    const { turnsTaken } = this
    this.loop.defer(() => {
      if (this.turnsTaken === turnsTaken) this.takeTurn()
    })
  }

  private takeTurn(): void {
    this.turnsTaken++
    // On a host that isolates requests, each queued job has a callback of its own, so a turn only renews the allowance.
    const sharesTurns = !this.loop.isolatesRequests
    this.isTakingTurn = true
    if (sharesTurns) this.runQueues()
    this.isTakingTurn = false
    this.allowanceEnd = undefined
    if (sharesTurns && this.queued > 0) this.requestTurn()
  }

  private runQueues(): void {
    const { shortJobs, longJobs } = this
    const end = this.loop.now() + BUDGET
    const slice = this.fairSlice()
    while (this.queued > 0 && this.loop.now() < end) {
      // With jobs in only one queue there is nothing to balance. Otherwise the queue that has had less time goes next.
      if (shortJobs.size === 0 || longJobs.size === 0) {
        this.lead = 0
        this.runSlice(takeFirst(shortJobs.size > 0 ? shortJobs : longJobs), slice)
      } else if (this.lead <= 0) this.lead += this.runSlice(takeFirst(shortJobs), slice)
      else this.lead -= this.runSlice(takeFirst(longJobs), slice)
    }
  }

  /**
   * Runs a slice of one job, on a host that isolates requests. There, as on Cloudflare's workerd, a callback belongs to
   * the HTTP request that asked for it, so a job may run only in a callback that it asked for itself.
   */
  private runAlone(job: Job): void {
    const slice = this.fairSlice()
    this.allowanceEnd = undefined
    if (this.dequeue(job)) this.runSlice(job, slice)
  }

  /** The milliseconds for one slice: an equal share of the budget for each queued job. */
  private fairSlice(): number {
    return Math.max(BUDGET / this.queued, SHORTEST_SLICE)
  }
}

const takeFirst = (queue: Set<Job>): Job => {
  const job = queue.values().next().value!
  queue.delete(job)
  return job
}

/** The scheduler of this thread. */
export const turns: TurnScheduler = new TurnScheduler(hostEventLoop)

/** Whether the slice that is running has had its time. */
export const isOverdue = (): boolean => turns.isOverdue()
