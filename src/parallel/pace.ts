/**
 * Measures one program's work, and decides from that how large its blocks are and whether they go to workers at all. A
 * block is a run of consecutive arguments or lines that is evaluated in one go, either locally (in the caller's thread)
 * or on a worker (another thread or process). Its size is counted in units, which are arguments or bytes of text.
 *
 * Sending a block costs time in the caller's thread, so only work that takes longer than sending it can gain. The
 * difference between the two is summed over the blocks, as the `surplus`. The work counts as heavy once the surplus
 * reaches `patience`, a number of milliseconds that the pool of workers sets. It counts as light again when cheap
 * blocks have brought the surplus back to zero. Only heavy work goes to workers.
 */
import * as Effect from "effect/Effect"
import type { Block } from "./block.js"
import type { Worker, Workers } from "./pool.js"
import { WorkerRecord } from "./workerRecord.js"

type Sized = Pick<Block<unknown, unknown>, "units" | "sendingMillis">

/** What sending any block costs in milliseconds, besides the cost that grows with its size. */
const MILLIS_PER_BLOCK = 1
/** The surplus is capped at this many times the patience, so that a long heavy stretch is soon forgotten. */
const MAX_SURPLUS = 4
/** A block has at most this many times the units of the one before, since the first items may be the cheapest. */
const GROWTH = 4
/** About how many bytes a block's input or output may have, if the pool does not say. */
const DEFAULT_BLOCK_BYTES = 1 << 21

/** The measurements of one program on one pool. They may outlast a call of `schedule`, as over the rounds of a sort. */
export class Pace {
  /** Open while the work is heavy. */
  readonly heavy: Effect.Latch = Effect.unsafeMakeLatch(false)
  isHeavy = false
  private surplus = 0
  /** How many units would make a block take the pool's `blockMillis`, going by the last block. */
  private unitsByTime = 1
  /** How many units a block for a worker may have without being too large to send, or to fit the worker's limits. */
  private unitsByBytes = Infinity
  /** The size in bytes of the smallest block that a worker has evaluated. */
  private fewestBytes = Infinity
  private readonly records = new Map<Worker, WorkerRecord>()

  /**
   * `isKnownHeavy` says that the work has already been tried and found slow, so that it counts as heavy from the start.
   */
  constructor(
    private readonly pool: Workers,
    isKnownHeavy: boolean,
  ) {
    this.addSurplus(isKnownHeavy ? MAX_SURPLUS * pool.patience : 0)
  }

  /** How many units the next local block should have. */
  get localSize(): number {
    return Math.max(Math.floor(this.unitsByTime), 1)
  }

  /** How many units the next block for a worker should have. */
  get remoteSize(): number {
    return Math.max(Math.floor(Math.min(this.unitsByTime, this.unitsByBytes)), 1)
  }

  /** How a worker has done with this program. */
  recordOf(worker: Worker): WorkerRecord {
    if (!this.records.has(worker)) this.records.set(worker, new WorkerRecord(this.pool))
    return this.records.get(worker)!
  }

  /** Notes that a block took `millis` of work, locally or on a worker. */
  evaluated(block: Sized, millis: number): void {
    const largest = Math.max(GROWTH * block.units, this.unitsByTime)
    // The extra microsecond avoids a division by zero.
    this.unitsByTime = Math.min(largest, (block.units * this.pool.blockMillis) / (millis + 0.001))
    this.addSurplus(millis - block.sendingMillis - MILLIS_PER_BLOCK)
  }

  /** Notes that a local block has taken `millis` and is not yet done. One long item can prove the work heavy. */
  stillEvaluating(block: Sized, millis: number): void {
    if (millis - block.sendingMillis >= this.pool.patience) this.addSurplus(this.pool.patience)
  }

  /** Notes the size in bytes of a block's input or output, whichever was larger. */
  transferred(block: Sized, bytes: number): void {
    // If the items share a large part, even a block of one item exceeds the usual bound, and small blocks would only
    // send that part more often. So a block may always be twice as large as the smallest so far.
    this.fewestBytes = Math.min(this.fewestBytes, bytes)
    const allowed = Math.max(this.pool.blockBytes ?? DEFAULT_BLOCK_BYTES, 2 * this.fewestBytes)
    // The 1 avoids a division by zero, and the 0.5 makes `remoteSize` round to the nearest unit instead of down.
    this.unitsByBytes = (block.units * allowed) / (bytes + 1) + 0.5
  }

  /** Notes that a block exceeded a worker's limits, which a smaller one may not. */
  exceededLimits(block: Sized): void {
    this.unitsByBytes = block.units / GROWTH
  }

  private addSurplus(millis: number): void {
    const { patience } = this.pool
    this.surplus = Math.min(Math.max(this.surplus + millis, 0), MAX_SURPLUS * patience)
    this.isHeavy = this.surplus >= patience || (this.isHeavy && this.surplus > 0)
    if (this.isHeavy) this.heavy.unsafeOpen()
    else this.heavy.unsafeClose()
  }
}
