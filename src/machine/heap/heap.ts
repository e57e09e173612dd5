/**
 * How a running program's trees are represented.
 *
 * A program makes and drops millions of pairs a second, and compares whole trees for equality. As JavaScript objects,
 * pairs would take 32 bytes or more each, V8's collector would have to trace them, and running out of memory would end
 * the process. So they are cells of one `Int32Array` instead. A tree is an even index into that array, its address:
 * `cells[a]` is its head and `cells[a | 1]` its tail. A pair takes 8 bytes, and has no tag or header.
 *
 *     | nil | small trees | POISON | old cells ...     | survivors | nursery ...      |
 *     0                            FIRST_OLD   oldTop  young       nursery     top
 *
 * - The small trees are all those of up to seven pairs, which include the characters. Their addresses are fixed.
 * - `POISON` is both halves of nil, and both halves of itself. A path through a tree can therefore be followed without
 *   testing for nil at each step: one test at the end shows whether it ran off the tree.
 * - Young cells are ordinary garbage-collected pairs. A new one is made in the nursery by raising `top`. Most die
 *   there. At a pause, those that are still in use slide down to join the survivors (`compaction.ts`). Young cells
 *   move, so their addresses are good only until the next pause, unless they are on a stack.
 * - Old cells are interned, or hash-consed: the old space holds each tree at most once. Two old trees are equal only if
 *   they are the same address, so an old address can be the key of a table. Old cells never move, so generated code can
 *   contain their addresses. They are collected by `sweep.ts`.
 *
 * Interning a cell costs a look-up in a large hash table, and most data never needs it. So a tree becomes old only on
 * demand, when it is run as code, remembered as a call, weighed, or compared at length. Age alone never makes it so.
 *
 * No cell points to a later space than its own: an old cell has only old halves, and a survivor has none in the
 * nursery. That holds without a write barrier, because trees are immutable. The heap changes a finished cell only to
 * replace a half by the equal old tree.
 */
import { newCells, type Packed, SMALL_END } from "../../tree/packed.js"
import { SMALL_TREES, smallJoin } from "../../tree/smallTrees.js"
import { complete, copying, deepened, inStrides, STRIDE, type Work } from "../../tree/work.js"
import { type Address, FIRST_OLD, NIL, POISON } from "./addresses.js"
import { type AddressOrTrap, Trap } from "./traps.js"

/** A hash table with more buckets than this takes too long to enlarge within a step, so that waits for a pause. */
const FEW_BUCKETS = 1 << 14
/** The arrays of a heap of up to this many cells are reused. */
const SMALL_CAPACITY = 1 << 12

/** The arrays of the last small heap that was retired. Allocating new ones costs more than a short application does. */
let spare: Pick<Heap, "cells" | "heat" | "chain"> | undefined

/** The trees of one machine. See the top of this file. */
export class Heap {
  cells: Int32Array
  /** The first young address. The array has as many places for young cells as for old ones. */
  young: Address
  /** The first address of the nursery. The young cells below it have survived a collection. */
  nursery: Address
  /** Where the next pair will be made. */
  top: Address
  /**
   * Evaluation pauses once `top` passes this. Allocating raises `top` and every step lowers `limit`, so one comparison
   * tells both when to collect and when to let other fibers run.
   */
  limit: number
  /**
   * Where an operation that makes many cells must stop. The cells beyond it are for steps that make only a few, and so
   * need not check.
   */
  end: Address
  /** How many cells lie beyond `end`. */
  slack: number
  /** For each old cell: how often it has run as a program, or which generated function stands for it. */
  heat: Uint16Array
  /** For each old cell: its weight if that is known, or 0. It is allocated when `weight` first runs. */
  weights: Float64Array | undefined = undefined
  /** How many old cells are in use. */
  oldCount = 0
  /** What an exact count of steps adds to `steps`. See `interpreter/meter.ts`. */
  extraSteps = 0
  /** Whether steps are being counted exactly. */
  isMetered = false
  /** The end of the old cells that are in use or on the free list. */
  oldTop: Address = FIRST_OLD

  /** For each old cell: the next one in its bucket, or in the free list. */
  chain: Int32Array
  /** The hash table of old cells. Each bucket holds the first address of a chain. */
  buckets: Int32Array = new Int32Array(256)
  freeList: Address = NIL

  /** The stack of `walk`: the indexes of the halves that wait for their old trees. */
  private pending = new Int32Array(64)
  /** The depth of that stack, and the cell to go on from, when `walk` last ran out of fuel. */
  private depth = 0
  private cursor = NIL
  /** How many more cells `walk` may visit. */
  private fuel = 0
  /** The sum of all that has been added to `limit`. What is missing from `limit` now has gone on steps. */
  private granted = 0

  constructor(
    capacity: number,
    /** How many cells `intern` may visit. */
    private readonly internBudget: number,
  ) {
    const used = spare?.heat.length === capacity ? spare : undefined
    spare = undefined
    this.cells = used?.cells ?? newCells(2 * capacity - SMALL_TREES)
    this.heat = used?.heat.fill(0) ?? new Uint16Array(capacity)
    this.chain = used?.chain ?? new Int32Array(capacity)
    this.young = this.nursery = this.top = this.end = 2 * capacity
    this.slack = slackFor(capacity)
    this.limit = 0
    this.cells.fill(POISON, NIL, NIL + 2).fill(POISON, POISON, POISON + 2)
  }

  /** Offers this heap's arrays to the next one. Nothing may touch this heap afterwards. */
  retire(): void {
    const { cells, heat, chain } = this
    if (this.capacity <= SMALL_CAPACITY) spare = { cells, heat, chain }
  }

  /** How many old cells there can be, and likewise how many young ones. */
  get capacity(): number {
    return this.young / 2
  }

  /** How many young cells have survived a collection. */
  get survivors(): number {
    return (this.nursery - this.young) / 2
  }

  /** How many cells are taken outside the nursery. */
  get size(): number {
    return this.oldCount + this.survivors
  }

  /** How many cells the nursery may have. Any young cell may be interned, so each needs a free old cell too. */
  get room(): number {
    return this.capacity - FIRST_OLD / 2 - this.size - this.slack
  }

  /** How many combinators have been evaluated. Generated code adds an estimate. The table of calls uses it as a clock. */
  get steps(): number {
    return this.granted - this.limit
  }

  /** Moves the next pause, without changing the count of steps. */
  setLimit(limit: number): void {
    this.granted += limit - this.limit
    this.limit = limit
  }

  /** Brings the next pause nearer, for work that neither allocates nor takes steps. */
  charge(cost: number): void {
    this.setLimit(Math.max(this.limit - cost, 0))
  }

  /** Makes a pair in the nursery. The caller must know that there is room. */
  pair(head: Address, tail: Address): Address {
    const address = this.top
    this.cells[address] = head
    this.cells[address | 1] = tail
    this.top = address + 2
    return address
  }

  /** The old pair of two old trees, which is added to the old space if it is not there yet. */
  oldPair(head: Address, tail: Address): Address {
    const small = 2 * smallJoin(head >> 1, tail >> 1)
    if (small !== NIL) return small
    const { cells, chain, buckets } = this
    const bucket = hash(head, tail) & (buckets.length - 1)
    let address = buckets[bucket]!
    for (; address !== NIL; address = chain[address >> 1]!) {
      if (cells[address] === head && cells[address | 1] === tail) return address
    }
    address = this.freeList
    if (address === NIL) {
      address = this.oldTop
      this.oldTop = address + 2
    } else this.freeList = chain[address >> 1]!
    cells[address] = head
    cells[address | 1] = tail
    chain[address >> 1] = buckets[bucket]!
    buckets[bucket] = address
    if (++this.oldCount > buckets.length && buckets.length <= FEW_BUCKETS) complete(this.fitBuckets(0))
    return address
  }

  /**
   * The old tree that is equal to a tree, or `Trap.Retry` if that would take too long for one step.
   *
   * Each young cell on the way has its halves replaced by their old trees. That changes no value, so it is safe at any
   * moment, and interning the same cell again takes only one look-up.
   */
  intern(tree: Address): AddressOrTrap {
    if (tree < this.young) return tree
    this.fuel = this.internBudget
    const old = this.walk(tree, 0)
    this.charge(this.internBudget - this.fuel)
    return old
  }

  /** Does what `intern` does for a tree of any size. */
  *internInSlices(tree: Address): Work<Address> {
    const words = Int32Array.of(tree)
    yield* this.internAll(words)
    return words[0]!
  }

  /** Replaces each young address among some words by its old tree. */
  *internAll(...roots: ReadonlyArray<Int32Array>): Work<void> {
    this.cursor = NIL
    for (const words of roots)
      for (let at = 0; (at = this.internSome(words, at)) < words.length; yield) yield* this.fitBuckets(0)
    yield* this.fitBuckets(0)
  }

  /** The old tree equal to a packed one. */
  *internPacked({ cells, root }: Packed): Work<Address> {
    if (root < SMALL_END) return root
    yield* this.fitBuckets((root - SMALL_END) / 2)
    // The old address of each packed cell. A small tree has the same address in both.
    const addresses = new Int32Array(root / 2 + 1)
    for (let id = 0; id < SMALL_TREES; id++) addresses[id] = 2 * id
    yield* inStrides(SMALL_END, root + 2, (from, to) => {
      for (let at = from; at < to; at += 2)
        addresses[at >> 1] = this.oldPair(addresses[cells[at]! >> 1]!, addresses[cells[at | 1]! >> 1]!)
    })
    return addresses[root >> 1]!
  }

  /** Fills an empty old space with cells that are already interned, each at the address that it had before. */
  *restore(saved: Int32Array): Work<void> {
    yield* this.fitBuckets(saved.length / 2)
    const { cells, chain, buckets } = this
    yield* copying(saved, cells.subarray(FIRST_OLD), saved.length)
    this.oldCount = saved.length / 2
    this.oldTop = FIRST_OLD + saved.length
    const link = (from: number, to: number): void => {
      for (let cell = from; cell < to; cell++) {
        const bucket = hash(cells[2 * cell]!, cells[2 * cell + 1]!) & (buckets.length - 1)
        chain[cell] = buckets[bucket]!
        buckets[bucket] = 2 * cell
      }
    }
    yield* inStrides(FIRST_OLD / 2, this.oldTop / 2, link)
  }

  /**
   * Moves to larger arrays. Old cells keep their addresses, but the survivors move with the start of the young space,
   * so `roots` must have every word outside the heap that points to one. The nursery must be empty.
   */
  *grow(capacity: number, roots: ReadonlyArray<Int32Array>): Work<void> {
    const cells = new Int32Array(4 * capacity)
    const chain = new Int32Array(capacity)
    const heat = new Uint16Array(capacity)
    yield* copying(this.cells, cells, this.oldTop)
    yield* copying(this.chain, chain, this.oldTop / 2)
    yield* copying(this.heat, heat, this.oldTop / 2)
    const { young, top } = this
    const shift = 2 * capacity - young
    yield* shifting(this.cells.subarray(young, top), cells.subarray(young + shift), young, shift)
    for (const words of roots) yield* shifting(words, words, young, shift)
    this.cells = cells
    this.chain = chain
    this.heat = heat
    this.weights = undefined
    this.young += shift
    this.nursery = this.top = this.end = top + shift
    this.slack = slackFor(capacity)
  }

  /** Interns words for one slice of time, and gives the index of the first that is not finished. */
  private internSome(words: Int32Array, at: number): number {
    const { young } = this
    for (this.fuel = STRIDE; at < words.length && --this.fuel > 0; at++) {
      if (words[at]! < young) continue
      const old = this.cursor === NIL ? this.walk(words[at]!, 0) : this.walk(this.cursor, this.depth)
      if (old < 0) break
      words[at] = old
      this.cursor = NIL
    }
    return at
  }

  /** Interns a young tree from the leaves up, or gives `Trap.Retry` when the fuel runs out. */
  private walk(address: Address, depth: number): AddressOrTrap {
    const { cells, young } = this
    for (let { fuel } = this; fuel > 0; fuel--) {
      const head = cells[address]!
      const tail = cells[address | 1]!
      if (head >= young || tail >= young) {
        if (depth === this.pending.length) this.pending = deepened(this.pending, this.capacity)
        this.pending[depth++] = head >= young ? address : address | 1
        address = head >= young ? head : tail
        continue
      }
      const old = this.oldPair(head, tail)
      if (depth === 0) {
        this.fuel = fuel
        return old
      }
      const half = this.pending[--depth]!
      cells[half] = old
      address = half & ~1
    }
    this.fuel = 0
    this.cursor = address
    this.depth = depth
    return Trap.Retry
  }

  /** Enlarges the hash table if it lacks a bucket for each old cell, and for `more` cells that are to come. */
  *fitBuckets(more: number): Work<void> {
    const { cells, chain, buckets: before } = this
    if (this.oldCount + more <= before.length) return
    const size = Math.max(4 * before.length, 2 ** Math.ceil(Math.log2(this.oldCount + more)))
    const buckets = new Int32Array(size)
    // Rehashing writes all over the table at once. Touching its pages first spreads their cost over several slices.
    yield* inStrides(0, size, (from, to) => void buckets.fill(NIL, from, to), 2 * STRIDE)
    const move = (from: number, to: number): void => {
      for (let at = from; at < to; at++) {
        for (let address = before[at]!; address !== NIL; ) {
          const next = chain[address >> 1]!
          const bucket = hash(cells[address]!, cells[address | 1]!) & (size - 1)
          chain[address >> 1] = buckets[bucket]!
          buckets[bucket] = address
          address = next
        }
      }
    }
    yield* inStrides(0, before.length, move, STRIDE / 4)
    this.buckets = buckets
  }
}

/** Copies some words, adding `shift` to each that is an address from `lowest` upward. */
export const shifting = (
  source: Int32Array,
  target: Int32Array,
  lowest: Address,
  shift: number,
): Work<void> => {
  const shiftRange = (from: number, to: number): void => {
    for (let at = from; at < to; at++) target[at] = source[at]! < lowest ? source[at]! : source[at]! + shift
  }
  return inStrides(0, source.length, shiftRange, 4 * STRIDE)
}

const scrambled = (value: number): number => Math.imul(value, 0x9e3779b1) >>> 4

const slackFor = (capacity: number): number => Math.min(capacity >> 3, 1 << 17)

/**
 * The hash of a pair. It is linear in the higher half, which is usually a cell that has just been made. So cells that
 * are interned one after another fall in neighbouring buckets, which are already in the processor's cache.
 */
export const hash = (head: Address, tail: Address): number =>
  head < tail ? scrambled(head) + (tail >> 1) : scrambled(tail + 1) + (head >> 1)
