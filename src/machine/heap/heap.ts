/**
 * While a program runs, its trees are not JavaScript objects but cells of one `Int32Array`. A tree is an even
 * address: `cells[a]` is its head and `cells[a | 1]` its tail. That makes a pair 8 bytes, costs V8's collector
 * nothing, and lets running out of memory be an ordinary exception.
 *
 *     0 nil | small trees | POISON | old cells ... | young cells ... top
 *
 * Both halves of nil are POISON, and so are its own, so a path of any length needs one check, at its end.
 *
 * New pairs are young, and most die so. The survivors are interned: the old space holds each tree once. Hence
 * two old trees are equal only if they are the same address, and code that a program builds again and again
 * is one node that gets hot. Old cells never move, so generated code can name them by number.
 */
import { newCells, type Packed, SMALL_END } from "../../tree/packed.js"
import { SMALL_TREES, smallJoin } from "../../tree/smallTrees.js"
import { complete, copying, deepened, inStrides, STRIDE, type Work } from "../../tree/work.js"
import { FIRST_OLD, NIL, POISON } from "./addresses.js"
import { Trap } from "./traps.js"

/** A table with more buckets than this takes too long to enlarge within a step. */
const FEW_BUCKETS = 1 << 14
/** How many cells `intern` visits while the heap `holdsLarge`. */
const BRIEF = 1 << 12
const SMALL_CAPACITY = 1 << 12

/** The arrays of the last small heap that was retired. New ones cost more than a short application does. */
let spare: Pick<Heap, "cells" | "heat" | "chain"> | undefined

export class Heap {
  cells: Int32Array
  /** The first young address. There are as many young cells as old ones. */
  young: number
  /** The next young address. */
  top: number
  /**
   * Evaluation pauses once `top` passes this. Allocating raises `top` and every step lowers `limit`, so one
   * comparison serves both the collector and the time slices.
   */
  limit: number
  /** Where allocation of unbounded size must stop. What lies beyond is for the few cells of one step. */
  end: number
  /** How many cells lie beyond `end`. */
  slack: number
  /**
   * Whether a large tree has been taken in since the last collection. It may never need interning, so it stays
   * young, and until it is collected `intern` can refuse and generated code does not run.
   */
  holdsLarge = false
  /** By old cell: how often it ran as a program, or which unit of generated code stands for it. */
  heat: Uint16Array
  /** By old cell: its weight, if that was asked for. */
  weights: Float64Array | undefined = undefined
  /** How many old cells are in use. */
  oldCount = 0
  /** What an exact count of steps adds to `steps`. See `interpreter/meter.ts`. */
  extraSteps = 0
  /** Whether steps are being counted exactly. */
  isMetered = false
  /** The first old address that was never used. */
  oldTop: number = FIRST_OLD

  /** By old cell: the next in its bucket, or in the free list. */
  chain: Int32Array
  buckets: Int32Array = new Int32Array(256)
  freeList: number = NIL

  /** The halves that wait for `walk`, and where it stopped if it ran out of fuel. */
  private pending = new Int32Array(64)
  private depth = 0
  private cursor = NIL
  private fuel = 0
  /** All that was ever added to `limit`, from which `steps` follows. */
  private granted = 0

  constructor(capacity: number) {
    const used = spare?.heat.length === capacity ? spare : undefined
    spare = undefined
    this.cells = used?.cells ?? newCells(2 * capacity - SMALL_TREES)
    this.heat = used?.heat.fill(0) ?? new Uint16Array(capacity)
    this.chain = used?.chain ?? new Int32Array(capacity)
    this.young = this.top = this.end = 2 * capacity
    this.slack = slackFor(capacity)
    this.limit = 0
    this.cells.fill(POISON, NIL, NIL + 2).fill(POISON, POISON, POISON + 2)
  }

  /** Says that nothing will touch this heap again. */
  retire(): void {
    const { cells, heat, chain } = this
    if (this.capacity <= SMALL_CAPACITY) spare = { cells, heat, chain }
  }

  /** How many cells each space has. */
  get capacity(): number {
    return this.young / 2
  }

  /** How many young cells there may be, given that each could become old. */
  get room(): number {
    return this.capacity - FIRST_OLD / 2 - this.oldCount - this.slack
  }

  /** How many combinators have been evaluated. In generated code it is an estimate. */
  get steps(): number {
    return this.granted - this.limit
  }

  setLimit(limit: number): void {
    this.granted += limit - this.limit
    this.limit = limit
  }

  /** Brings the next pause nearer, for work that neither allocates nor takes steps. */
  charge(cost: number): void {
    this.setLimit(Math.max(this.limit - cost, 0))
  }

  /** A new young pair. The caller knows that there is room. */
  pair(head: number, tail: number): number {
    const address = this.top
    this.cells[address] = head
    this.cells[address | 1] = tail
    this.top = address + 2
    return address
  }

  /** The old pair of two old trees. */
  oldPair(head: number, tail: number): number {
    const small = smallJoin(head >> 1, tail >> 1)
    if (small !== 0) return 2 * small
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
    if (++this.oldCount > buckets.length && buckets.length <= FEW_BUCKETS) complete(this.spreadOut(0))
    return address
  }

  /**
   * The old tree equal to any tree, or `Trap.Retry` if the heap `holdsLarge` and the tree is not light. It
   * points the young cells on its way at old halves, which changes no value and so is safe at any moment, and
   * makes a second visit one lookup.
   */
  intern(tree: number): number {
    if (tree < this.young) return tree
    this.fuel = this.holdsLarge ? BRIEF : 0x3fff_ffff
    return this.walk(tree, 0)
  }

  /** Interns some words in place. Any that is not a young address stays as it is. */
  *internAll(words: Int32Array, from: number, to: number): Work<void> {
    this.cursor = NIL
    for (let at = from; (at = this.internSome(words, at, to)) < to; yield) yield* this.spreadOut(0)
    yield* this.spreadOut(0)
  }

  /** The old tree equal to a packed one. */
  *internPacked({ cells, root }: Packed): Work<number> {
    if (root < SMALL_END) return root
    yield* this.spreadOut((root - SMALL_END) / 2)
    const addresses = new Int32Array((root - SMALL_END) / 2 + 1)
    const old = (half: number): number => (half < SMALL_END ? half : addresses[(half - SMALL_END) >> 1]!)
    yield* inStrides(SMALL_END, root + 2, (from, to) => {
      for (let at = from; at < to; at += 2)
        addresses[(at - SMALL_END) >> 1] = this.oldPair(old(cells[at]!), old(cells[at | 1]!))
    })
    return old(root)
  }

  /** Moves to larger arrays, keeping every old address. No young cell may be in use. */
  *grow(capacity: number): Work<void> {
    const cells = new Int32Array(4 * capacity)
    const chain = new Int32Array(capacity)
    const heat = new Uint16Array(capacity)
    yield* copying(this.cells, cells, this.oldTop)
    yield* copying(this.chain, chain, this.oldTop / 2)
    yield* copying(this.heat, heat, this.oldTop / 2)
    this.cells = cells
    this.chain = chain
    this.heat = heat
    this.weights = undefined
    this.young = this.top = this.end = 2 * capacity
    this.slack = slackFor(capacity)
  }

  private internSome(words: Int32Array, at: number, to: number): number {
    const { young } = this
    for (this.fuel = STRIDE; at < to && --this.fuel > 0; at++) {
      if (words[at]! < young) continue
      const old = this.cursor === NIL ? this.walk(words[at]!, 0) : this.walk(this.cursor, this.depth)
      if (old < 0) break
      words[at] = old
      this.cursor = NIL
    }
    return at
  }

  private walk(address: number, depth: number): number {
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
    this.cursor = address
    this.depth = depth
    return Trap.Retry
  }

  /** Sees that there is a bucket for each old cell, and for `more`. */
  private *spreadOut(more: number): Work<void> {
    const { cells, chain, buckets: before } = this
    if (this.oldCount + more <= before.length) return
    const size = Math.max(4 * before.length, 2 ** Math.ceil(Math.log2(this.oldCount + more)))
    const buckets = new Int32Array(size)
    // Otherwise the first stride, which writes all over it, would wait for every page.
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

const slackFor = (capacity: number): number => Math.min(capacity >> 3, 1 << 17)

/** Linear in the tail, so that the cells of a long list fall in neighbouring buckets and stay in cache. */
export const hash = (head: number, tail: number): number =>
  ((Math.imul(head, 0x9e3779b1) >>> 4) + (tail >> 1)) | 0
