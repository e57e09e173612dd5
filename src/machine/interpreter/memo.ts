/**
 * The table of calls, which memoises recursive calls and loops.
 *
 * Virtual code is pure, and the heap can intern a tree, which gives it a fixed address in the old space that all equal
 * trees share (`heap/heap.ts`). So the interned address of the pair `(f, x)` identifies a call and can index a table of
 * answers. If `f` is a loop, such as a `map`, the pair stands for `f` applied to `x`. For any other `f` it stands for
 * what the combinators `refer` and `recur` do, which is to apply `f` to the pair itself.
 *
 * Interning the pair costs time, which is wasted on a function that never repeats a call. So each function has a
 * credit, which look-ups spend and hits earn, and a function that has run out is not looked up for a while. Time is
 * measured in steps, a step being the evaluation of one combinator, and `heap.steps` is the clock.
 *
 * The table keeps no tree alive: every sweep, or collection of the old space, empties it, and the collector sweeps
 * before it reports an overflow.
 *
 * An entry is portable if it would hold in another process too, and so may be saved in an image, the file that a later
 * run starts from (`image/format.ts`). That rules out a call that used a library, since the other process may lack the
 * library or have another under its name.
 */
import { copying, inStrides, type Work } from "../../tree/work.js"
import type { Address } from "../heap/addresses.js"
import type { Heap } from "../heap/heap.js"
import type { AddressOrTrap } from "../heap/traps.js"

/** What a look-up gives for a call whose answer is not in the table. */
export const UNKNOWN = -1
/** An address, or `UNKNOWN`. */
export type Answer = number

/** A hit earns one credit for this many steps that it saves. */
const STEPS_PER_CREDIT = 16
/** A look-up spends one credit, and another for this many cells that it interns. */
const CELLS_PER_CREDIT = 8
/** A function's credit starts at 0, and its calls are looked up while the credit is above this. */
const FLOOR = -128
/** The most credit that a function can save up. */
const CEILING = 4096
/**
 * A function that falls to the floor sits out this many calls for each credit that it last spent. The wait is stored as
 * credit below the floor, and each call that is not looked up gives one back.
 */
const WAIT = 32
/** The longest such wait, in calls. */
const LONGEST_WAIT = 30_000
/** A function whose argument or answer was too large to intern sits out this many calls, since trying costs much. */
const WAIT_IF_TOO_LARGE = 1 << 22
/** A look-up hardly slows a call of this many steps, so such a call gets a refund. */
const COSTLY = 1000
const REFUND = 2
/**
 * Interning an answer is free up to one credit for this many steps of its call, which is a sixteenth of the call's
 * time. Otherwise a long call with a large answer, which most repays being remembered, would never be looked up again.
 */
const STEPS_PER_FREE_CREDIT = 16 * STEPS_PER_CREDIT

// An entry's notes are one word. From the lowest bit up, it holds the credit that a hit earns, whether the entry is for
// an image, the entry's age, and whether it is not portable.
const FOR_IMAGE = 1 << 15
const GAIN_MASK = FOR_IMAGE - 1
const AGE_SHIFT = 16
const NOT_PORTABLE = 1 << 30

/** How many words an entry takes in an image: the call, its answer and its notes. */
export const ENTRY_WORDS = 3

/** How many images an entry has been in since it was made or last hit. */
export const ageOf = (notes: number): number => notes >> AGE_SHIFT
/** An entry's notes as they are to stand in the next image. */
export const aged = (notes: number): number => notes + (1 << AGE_SHIFT)

/** The table is off if the stack is limited to fewer words than this. */
const MIN_STACK_WORDS = 1 << 14
/** Calls are looked up only in this lowest share of the stack that is allowed, and never above `MAX_HEIGHT` words. */
const STACK_SHARE = 1 / 16
const MAX_HEIGHT = 1 << 16

const EMPTY = new Int32Array(0)

// While a call runs, a `Remember` frame on the machine's stack (`heap/stack.ts`) holds the step at which it began. The
// count can outgrow a word of the stack, so it takes two. They are complemented, so that the collector does not take
// them for addresses.
const WORD = 2 ** 30

/** The upper part of a count of steps, as a word of the stack. */
export const highWord = (steps: number): number => ~(steps / WORD)
/** The lower part of a count of steps, as a word of the stack. */
export const lowWord = (steps: number): number => ~(steps & (WORD - 1))
/** The count of steps that two words of the stack hold. */
export const stepsIn = (high: number, low: number): number => ~high * WORD + ~low

/** One machine's table of calls. */
export class Memo {
  /** How many effects there have been: operations, such as random draws, whose result may differ next time. */
  effects = 0
  /** A call that began at or before this step is not kept, because an effect or a sweep has come since. */
  private unfitUntil = -1
  /** A call that began at or before this step is not portable. */
  private localUntil = -1
  /** The steps that the new entries for an image took, added up. A call inside another counts twice. */
  private carriedCost = 0
  /**
   * Calls are looked up only while the stack is lower than this, so that their frames never cause an overflow. It is 0
   * while the table is off.
   */
  private maxHeight = 0
  /** Each function's credit, indexed by half its address. */
  private credit: Int32Array = EMPTY
  /** Two words at each call's address: its answer plus one, or 0 if there is none; and its notes. */
  private answers: Int32Array = EMPTY

  constructor(
    private readonly heap: Heap,
    /** The fewest steps that a call must take for its answer to be kept. */
    private worth: number,
    /** The fewest steps that a portable call must take for its answer to go into an image. */
    private readonly worthCarrying: number,
  ) {}

  /** Whether to look up this call of `f`, with the stack at this height. A refusal shortens the function's wait. */
  wants(f: Address, height: number): boolean {
    if (height >= this.maxHeight || f >= this.heap.young) return false
    const credit = this.credit[f >> 1]!
    this.credit[f >> 1] = credit + (credit > FLOOR ? 0 : 1)
    return credit > FLOOR
  }

  /** Whether an interned function has so little credit that generated code should not look up its calls. */
  isSpent(f: Address): boolean {
    return this.maxHeight === 0 || this.credit[f >> 1]! <= FLOOR + REFUND + 1
  }

  /**
   * Interns the pair `(f, x)`, at the expense of `f`. It gives `Trap.Retry`, which is negative, if that is too large.
   */
  callOf(pair: Address): AddressOrTrap {
    return this.internFor(this.heap.cells[pair]!, pair, 1)
  }

  /** The answer to an interned call, or `UNKNOWN`. */
  lookUp(call: Address): Answer {
    const answer = this.answers[call]! - 1
    if (answer === UNKNOWN) return answer
    const notes = this.answers[call | 1]!
    this.earn(this.heap.cells[call]!, notes & GAIN_MASK)
    // A hit on an entry that is not portable passes that on to the calls under way. Any other hit resets the age.
    if (notes >= NOT_PORTABLE) this.noteLibraryCall()
    else this.answers[call | 1] = notes & (FOR_IMAGE | GAIN_MASK)
    return answer
  }

  /**
   * Keeps the answer to a call that began at the given step, if the call was pure and slow enough. Gives the answer.
   */
  keep(call: Address, began: number, answer: Address): Address {
    const cost = this.heap.steps - began
    if (began <= this.unfitUntil || cost < this.worth) return answer
    const f = this.heap.cells[call]!
    // The function has just had a tree that was too large to intern, and the calls around that one will have too.
    if (this.credit[f >> 1]! < FLOOR - LONGEST_WAIT) return answer
    if (cost >= COSTLY) this.earn(f, REFUND)
    const interned = this.internFor(f, answer, -Math.floor(cost / STEPS_PER_FREE_CREDIT))
    if (interned < 0) return answer
    this.answers[call] = interned + 1
    this.answers[call | 1] = Math.min(1 + cost / STEPS_PER_CREDIT, CEILING - FLOOR)
    if (began <= this.localUntil) this.answers[call | 1]! |= NOT_PORTABLE
    else if (cost >= this.worthCarrying) {
      this.answers[call | 1]! |= FOR_IMAGE
      this.carriedCost += cost
    }
    return interned
  }

  /** Records an effect, so that none of the calls under way is remembered. */
  taint(): void {
    this.effects++
    this.unfitUntil = this.heap.steps
  }

  /** Records a call of a built-in library, so that none of the calls under way is portable. */
  noteLibraryCall(): void {
    this.localUntil = Math.max(this.localUntil, this.heap.steps)
  }

  /** Records a call of an application's own library. No later call is portable, as it may hold that call's result. */
  noteOwnLibraryCall(): void {
    this.localUntil = Infinity
  }

  /** About how many steps another machine would save, if it had an image of the entries that this one has made. */
  get learnt(): number {
    return this.worth === Infinity ? 0 : Math.min(this.carriedCost, this.heap.steps)
  }

  /** Whether an old address is a call whose entry is portable, and costly enough to go into an image. */
  isForImage(call: Address): boolean {
    return call < this.answers.length && (this.answers[call | 1]! & FOR_IMAGE) !== 0
  }

  /** The answer in a call's entry. Unlike `lookUp`, this earns no credit and leaves the entry's age alone. */
  answerTo(call: Address): Address {
    return this.answers[call]! - 1
  }

  /** The notes in a call's entry. */
  notesOn(call: Address): number {
    return this.answers[call | 1]!
  }

  /** Adds the entries of an image. They are dropped if the table is off. */
  *restore(entries: Int32Array): Work<void> {
    if (this.maxHeight === 0) return
    yield* inStrides(0, entries.length / ENTRY_WORDS, (from, to) => {
      for (let at = ENTRY_WORDS * from; at < ENTRY_WORDS * to; at += ENTRY_WORDS) {
        const call = entries[at]!
        this.answers[call] = entries[at + 1]! + 1
        this.answers[call | 1] = entries[at + 2]!
      }
    })
  }

  /** Stops looking up and keeping calls, for good. */
  disable(): void {
    this.taint()
    this.worth = Infinity
    this.maxHeight = 0
  }

  /** Empties the table before a sweep, after which its addresses may belong to other trees. */
  forget(): void {
    this.unfitUntil = this.heap.steps
    this.carriedCost = 0
    this.answers = EMPTY
    this.credit = EMPTY
    this.maxHeight = 0
  }

  /** Enlarges the table to cover the heap, and turns it on unless the stack's limit, `maxWords`, is very low. */
  *fit(maxWords: number): Work<void> {
    const { capacity, oldTop } = this.heap
    this.maxHeight = 0
    if (this.worth === Infinity || maxWords < MIN_STACK_WORDS) return
    if (this.credit.length < capacity) {
      const answers = new Int32Array(2 * capacity)
      const credit = new Int32Array(capacity)
      yield* copying(this.answers, answers, Math.min(oldTop, this.answers.length))
      yield* copying(this.credit, credit, Math.min(oldTop / 2, this.credit.length))
      this.answers = answers
      this.credit = credit
    }
    this.maxHeight = Math.min(Math.floor(maxWords * STACK_SHARE), MAX_HEIGHT)
  }

  /** Adds to a function's credit. A gain larger than a refund also ends its wait. */
  private earn(f: Address, gain: number): void {
    const credit = this.credit[f >> 1]!
    this.credit[f >> 1] = Math.min((gain > REFUND && credit < FLOOR ? FLOOR : credit) + gain, CEILING)
  }

  /** Interns a tree, and charges `f` a fee and the cost of the interning. A negative fee is an allowance. */
  private internFor(f: Address, tree: Address, fee: number): AddressOrTrap {
    const { heap, credit } = this
    const before = heap.oldCount
    const interned = heap.intern(tree)
    const spent = Math.max(fee + (((heap.oldCount - before) / CELLS_PER_CREDIT) | 0), 0)
    const left = credit[f >> 1]! - spent
    if (interned < 0) credit[f >> 1] = FLOOR - WAIT_IF_TOO_LARGE
    else credit[f >> 1] = left > FLOOR ? left : Math.max(left - WAIT * spent, FLOOR - LONGEST_WAIT)
    return interned
  }
}
