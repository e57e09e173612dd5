/**
 * Remembers calls. A `refer` or `recur` applies `f` to the pair `(f,x)`. Code is pure and the old space holds each
 * tree once, so that pair's old address stands for the call, and a table by address holds its answer.
 *
 * Interning the pair is what costs, so each function earns its look-ups with a credit. The table holds on to
 * nothing: a sweep empties it, and one comes before any overflow.
 */
import { copying, type Work } from "../../tree/work.js"
import type { Heap } from "../heap/heap.js"

export const UNKNOWN = -1

const HIT = 64
const FLOOR = -64
const SAMPLE = 64
const BIG = 100
const CEILING = 1 << 12
/** Steps and epochs are kept in a stack's words, so they wrap. */
const WRAP = 0x3fff_ffff

export class Memo {
  /** Calls are looked up while the stack is lower than this, so that their frames never bring on an overflow. */
  maxHeight = 0
  /** It changes whenever the calls under way become unfit to remember. */
  epoch = 0
  /** By old cell, as a function. At `FLOOR` and below it counts down to the next sample. */
  credit: Int16Array = new Int16Array(0)
  /** By old cell, as a call: one more than its answer, or 0. */
  private answers: Int32Array = new Int32Array(0)

  constructor(
    private readonly heap: Heap,
    private worth: number,
  ) {}

  /** The clock by which calls are costed. */
  get now(): number {
    return this.heap.steps & WRAP
  }

  /** Whether to look up this call of a function. */
  wants(f: number, height: number): boolean {
    if (height >= this.maxHeight || f >= this.heap.young) return false
    const credit = this.credit[f >> 1]!
    if (credit > FLOOR) return true
    this.credit[f >> 1] = credit > FLOOR - SAMPLE ? credit - 1 : FLOOR
    return credit <= FLOOR - SAMPLE
  }

  /** Whether a function has lost its credit. */
  isSpent(f: number): boolean {
    return this.maxHeight === 0 || this.credit[f >> 1]! <= FLOOR
  }

  /** The answer to an old call, or `UNKNOWN`. */
  lookUp(call: number): number {
    const answer = this.answers[call >> 1]! - 1
    const f = this.heap.cells[call]! >> 1
    const credit = this.credit[f]!
    this.credit[f] = answer === UNKNOWN ? Math.max(credit - 1, FLOOR) : Math.min(credit + HIT, CEILING)
    return answer
  }

  /** Keeps the answer to a call that began at that epoch and time, if it is worth it. Gives the answer. */
  keep(call: number, epoch: number, began: number, answer: number): number {
    const cost = (this.now - began) & WRAP
    if (epoch !== this.epoch || cost < this.worth) return answer
    const old = this.heap.intern(answer)
    if (old < 0) return answer
    this.answers[call >> 1] = old + 1
    const f = this.heap.cells[call]! >> 1
    if (cost >= BIG) this.credit[f] = Math.min(Math.max(this.credit[f]!, FLOOR) + 1, CEILING)
    return old
  }

  /** The calls under way have reached something whose result may differ next time. */
  taint(): void {
    this.epoch = (this.epoch + 1) & WRAP
  }

  disable(): void {
    this.taint()
    this.worth = Infinity
    this.maxHeight = 0
  }

  /** Empties the table, since old addresses are about to change their meaning. */
  forget(): void {
    this.taint()
    this.answers = new Int32Array(0)
    this.credit = new Int16Array(0)
    this.maxHeight = 0
  }

  /** Fits the table to the heap, and to a stack that may have so many words. */
  *fit(maxWords: number): Work<void> {
    const { capacity, oldTop } = this.heap
    this.maxHeight = 0
    if (this.worth === Infinity || maxWords < 1 << 14) return
    if (this.answers.length < capacity) {
      const answers = new Int32Array(capacity)
      const credit = new Int16Array(capacity)
      const used = Math.min(oldTop / 2, this.answers.length)
      yield* copying(this.answers, answers, used)
      yield* copying(this.credit, credit, used)
      this.answers = answers
      this.credit = credit
    }
    this.maxHeight = Math.min(Math.floor(maxWords / 16), 1 << 16)
  }
}
