/**
 * Remembers calls. Code is pure and the old space holds each tree once, so the old address of `(f,x)` stands for a
 * call, and a table by address holds its answer. Where `f` is a loop, such as a `map`, the call is `f` of `x`. For
 * any other `f` it is what `refer` and `recur` do: `f` of that pair.
 *
 * Interning the pair is what costs, so each function earns its look-ups with a credit, in units of 16 steps. The
 * table holds on to nothing: a sweep empties it, and one comes before any overflow.
 */
import { copying, type Work } from "../../tree/work.js"
import type { Heap } from "../heap/heap.js"

export const UNKNOWN = -1

const STEPS_PER_CREDIT = 16
const CELLS_PER_CREDIT = 8
/** A function starts at 0, and is looked up while it is above the floor. */
const FLOOR = -128
const CEILING = 4096
/** One that falls to the floor waits this many calls for each credit that it last spent, and is then tried again. */
const WAIT = 32
const LONGEST_WAIT = 30_000
/** A call of this many steps hardly notices a look-up, and gets a credit back. */
const COSTLY = 1000
const REFUND = 2
/** Steps and epochs are kept in a stack's words, so they wrap. */
const WRAP = 0x3fff_ffff

const NO_CREDIT = new Int16Array(0)
const NO_ANSWERS = new Int32Array(0)

export class Memo {
  /** Calls are looked up while the stack is lower than this, so that their frames never bring on an overflow. */
  private maxHeight = 0
  /** It changes whenever the calls under way become unfit to remember. */
  epoch = 0
  /** It changes whenever something is evaluated whose result may differ next time. */
  effects = 0
  /** By old cell, as a function. */
  private credit: Int16Array = NO_CREDIT
  /** By old address, as a call: one more than its answer, or 0; and then the credit that a hit earns. */
  private answers: Int32Array = NO_ANSWERS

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
    this.credit[f >> 1] = credit + 1
    return false
  }

  /** Whether an old function has no credit to speak of. */
  isSpent(f: number): boolean {
    return this.maxHeight === 0 || this.credit[f >> 1]! <= FLOOR + REFUND + 1
  }

  /** Interns the call of an old function. It gives a trap where `Heap.intern` does. */
  callOf(pair: number): number {
    return this.internFor(this.heap.cells[pair]!, pair, 1)
  }

  /** The answer to an old call, or `UNKNOWN`. */
  lookUp(call: number): number {
    const answer = this.answers[call]! - 1
    if (answer !== UNKNOWN) this.earn(this.heap.cells[call]!, this.answers[call | 1]!)
    return answer
  }

  /** Keeps the answer to a call that began at that epoch and time, if it is worth it. Gives the answer. */
  keep(call: number, epoch: number, began: number, answer: number): number {
    const cost = (this.now - began) & WRAP
    if (epoch !== this.epoch || cost < this.worth) return answer
    const f = this.heap.cells[call]!
    if (cost >= COSTLY) this.earn(f, REFUND)
    const old = this.internFor(f, answer, 0)
    if (old < 0) return answer
    this.answers[call] = old + 1
    this.answers[call | 1] = 1 + cost / STEPS_PER_CREDIT
    return old
  }

  /** The calls under way have reached something whose result may differ next time. */
  taint(): void {
    this.epoch = (this.epoch + 1) & WRAP
    this.effects = this.epoch
  }

  disable(): void {
    this.taint()
    this.worth = Infinity
    this.maxHeight = 0
  }

  /** Empties the table, since old addresses are about to change their meaning. */
  forget(): void {
    this.epoch = (this.epoch + 1) & WRAP
    this.answers = NO_ANSWERS
    this.credit = NO_CREDIT
    this.maxHeight = 0
  }

  /** Fits the table to the heap, and to a stack that may have so many words. */
  *fit(maxWords: number): Work<void> {
    const { capacity, oldTop } = this.heap
    this.maxHeight = 0
    if (this.worth === Infinity || maxWords < 1 << 14) return
    if (this.credit.length < capacity) {
      const answers = new Int32Array(2 * capacity)
      const credit = new Int16Array(capacity)
      yield* copying(this.answers, answers, Math.min(oldTop, this.answers.length))
      yield* copying(this.credit, credit, Math.min(oldTop / 2, this.credit.length))
      this.answers = answers
      this.credit = credit
    }
    this.maxHeight = Math.min(Math.floor(maxWords / 16), 1 << 16)
  }

  private earn(f: number, gain: number): void {
    const credit = this.credit[f >> 1]!
    this.credit[f >> 1] = Math.min((gain > REFUND && credit < FLOOR ? FLOOR : credit) + gain, CEILING)
  }

  private internFor(f: number, tree: number, fee: number): number {
    const { heap, credit } = this
    const before = heap.oldCount
    const old = heap.intern(tree)
    const spent = fee + (((heap.oldCount - before) / CELLS_PER_CREDIT) | 0)
    const left = credit[f >> 1]! - spent
    credit[f >> 1] = left > FLOOR ? left : Math.max(left - WAIT * spent, FLOOR - LONGEST_WAIT)
    return old
  }
}
