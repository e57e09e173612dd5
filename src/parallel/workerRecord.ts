/**
 * Tracks whether one worker is worth using for one program. A worker is another thread or process, to which the caller
 * sends blocks: runs of arguments or lines to apply the program to. A worker declines a block that it cannot evaluate,
 * and the caller then evaluates that block itself.
 *
 * A worker is suspended, which means that it gets no blocks for a while, if it keeps declining them or if using it
 * costs more time than it saves, as behind a slow link. The other workers go on. Each suspension is longer than the
 * last, so the time lost in trying a useless worker again stays small.
 */
import type { Workers } from "./pool.js"

/** What was measured of a block that a worker evaluated. */
export interface RoundTrip {
  /** How long the worker took to evaluate the block. */
  readonly workMillis: number
  /** How long the caller had nothing to do but wait for the reply. */
  readonly waitedMillis: number
  /** The size of the input and the output together. */
  readonly bytes: number
}

/** The caller's own time, in milliseconds, to encode, send, receive and decode: so much a block, and so much a byte. */
const MILLIS_PER_BLOCK = 0.5
const MILLIS_PER_BYTE = 3e-5
/**
 * Only half of the caller's waiting counts as a cost, so that a lone worker, which is always waited for, can be used.
 */
const WAITING_WEIGHT = 0.5
/**
 * A worker's credit, the time that it has saved on balance, starts at the intended duration of one block (the pool's
 * `blockMillis`). It is capped at this many times that duration.
 */
const MAX_CREDIT = 10
/** A worker is suspended when it has declined this many blocks in a row. */
const MAX_DECLINES = 3
/** The bounds of a suspension, in milliseconds. */
const SHORTEST_SUSPENSION = 1000
const LONGEST_SUSPENSION = 60_000
/** A suspension lasts at least this many times as long as the time that the worker lost. */
const SUSPENSION_PER_LOSS = 10

/** One worker's record with one program. */
export class WorkerRecord {
  /** For how many milliseconds the worker is to be suspended, or 0 if it may have blocks. */
  suspension = 0
  private nextSuspension = SHORTEST_SUSPENSION
  /** The milliseconds that the worker has saved, less those that it has cost. */
  private credit: number
  private declines = 0

  constructor(private readonly pool: Workers) {
    this.credit = pool.blockMillis
  }

  /** Notes a block that the worker evaluated. */
  succeeded({ workMillis, waitedMillis, bytes }: RoundTrip): void {
    this.declines = 0
    // A `patience` of 0 means that the pool is to be sent all work, whether or not that pays.
    if (this.pool.patience === 0) return
    this.credit += workMillis - MILLIS_PER_BLOCK - MILLIS_PER_BYTE * bytes - WAITING_WEIGHT * waitedMillis
    if (this.credit < 0) this.suspend(-this.credit)
    else if (this.credit >= MAX_CREDIT * this.pool.blockMillis) {
      // The worker has proved its worth, so its earlier suspensions no longer lengthen the next.
      this.credit = MAX_CREDIT * this.pool.blockMillis
      this.nextSuspension = SHORTEST_SUSPENSION
    }
  }

  /** Notes a block that the worker declined, after the caller had waited `waitedMillis` for it in vain. */
  declined(waitedMillis: number): void {
    if (++this.declines >= MAX_DECLINES) this.suspend(waitedMillis)
  }

  /** Notes that the worker could not be reached. Trying again costs little, so this suspension does not grow. */
  lost(): void {
    this.suspension = SHORTEST_SUSPENSION
  }

  /** Suspends the worker, which has wasted `lostMillis` of the caller's time. */
  suspend(lostMillis: number): void {
    const wanted = Math.max(this.nextSuspension, SUSPENSION_PER_LOSS * lostMillis)
    this.suspension = Math.min(wanted, LONGEST_SUSPENSION)
    this.nextSuspension = 2 * this.suspension
  }

  /** Ends a suspension. */
  resume(): void {
    this.suspension = 0
    this.credit = Math.max(this.credit, this.pool.blockMillis)
  }
}
