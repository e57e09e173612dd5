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

export const NIL = 0
export const UNIT = 2
export const POISON: number = SMALL_END
/** The first address that the collector may free. */
const FIRST_OLD = POISON + 2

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
  /** How many cells an operation that gave `Signal.Retry` needs. */
  wanted = 0
  /** By old cell: how often it ran as a program, or which unit of generated code stands for it. */
  heat: Uint16Array
  /** By old cell: its weight, if that was asked for. */
  weights: Float64Array | undefined = undefined
  /** How many old cells are in use. */
  oldCount = 0
  /** The first old address that was never used. */
  oldTop: number = FIRST_OLD

  /** By old cell: the next in its bucket, or in the free list. */
  private chain: Int32Array
  private buckets = new Int32Array(256)
  private freeList = NIL
  private pending = new Int32Array(64)
  /** All that was ever added to `limit`, from which `steps` follows. */
  private granted = 0

  constructor(capacity: number) {
    this.cells = newCells(2 * capacity - SMALL_TREES)
    this.heat = new Uint16Array(capacity)
    this.chain = new Int32Array(capacity)
    this.young = this.top = this.end = 2 * capacity
    this.slack = slackFor(capacity)
    this.limit = 0
    this.cells.fill(POISON, NIL, NIL + 2).fill(POISON, POISON, POISON + 2)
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
    if (++this.oldCount > buckets.length) this.rehash(4 * buckets.length)
    return address
  }

  /**
   * The old tree equal to any tree. It points the young cells on its way at old halves, which changes no
   * value and so is safe at any moment, and makes a second visit one lookup.
   */
  intern(tree: number): number {
    const { cells, young } = this
    if (tree < young) return tree
    for (let address = tree, depth = 0; ; ) {
      const head = cells[address]!
      const tail = cells[address | 1]!
      if (head >= young || tail >= young) {
        if (depth === this.pending.length) this.pending = enlarged(this.pending, 4 * depth, depth)
        this.pending[depth++] = head >= young ? address : address | 1
        address = head >= young ? head : tail
        continue
      }
      const old = this.oldPair(head, tail)
      if (depth === 0) return old
      const half = this.pending[--depth]!
      cells[half] = old
      address = half & ~1
    }
  }

  /** The old tree equal to a packed one. */
  internPacked({ cells, root }: Packed): number {
    const addresses = new Int32Array(root / 2 + 1)
    const expected = this.oldCount + (root - SMALL_END) / 2
    if (expected > this.buckets.length) this.rehash(2 ** Math.ceil(Math.log2(expected)))
    for (let id = 0; id < SMALL_TREES; id++) addresses[id] = 2 * id
    for (let at = SMALL_END; at <= root; at += 2) {
      addresses[at >> 1] = this.oldPair(addresses[cells[at]! >> 1]!, addresses[cells[at | 1]! >> 1]!)
    }
    return addresses[root >> 1]!
  }

  /** Frees the old cells that the roots do not reach. No young cell may be in use. */
  sweep(roots: ReadonlyArray<ArrayLike<number>>): void {
    const marks = new Uint8Array(this.oldTop / 2)
    for (const list of roots) for (let at = 0; at < list.length; at++) this.mark(list[at]!, marks)
    while (this.oldTop > FIRST_OLD && marks[this.oldTop / 2 - 1] === 0) this.oldTop -= 2
    this.heat.fill(0, this.oldTop / 2, marks.length)
    this.weights?.fill(0, this.oldTop / 2, marks.length)

    const { cells, chain, heat, weights } = this
    const buckets = this.buckets.fill(NIL)
    let freeList = NIL
    let count = 0
    for (let cell = this.oldTop / 2 - 1; cell >= FIRST_OLD / 2; cell--) {
      if (marks[cell] === 0) {
        chain[cell] = freeList
        freeList = 2 * cell
        heat[cell] = 0
        if (weights !== undefined) weights[cell] = 0
      } else {
        const bucket = hash(cells[2 * cell]!, cells[2 * cell + 1]!) & (buckets.length - 1)
        chain[cell] = buckets[bucket]!
        buckets[bucket] = 2 * cell
        count++
      }
    }
    this.freeList = freeList
    this.oldCount = count
  }

  /** Moves to larger arrays, keeping every old address. No young cell may be in use. */
  grow(capacity: number): void {
    const used = this.oldTop / 2
    const cells = enlarged(this.cells, 4 * capacity, this.oldTop)
    const chain = enlarged(this.chain, capacity, used)
    const heat = new Uint16Array(capacity)
    heat.set(this.heat.subarray(0, used))
    this.cells = cells
    this.chain = chain
    this.heat = heat
    this.weights = undefined
    this.young = this.top = this.end = 2 * capacity
    this.slack = slackFor(capacity)
  }

  private mark(root: number, marks: Uint8Array): void {
    const { cells } = this
    for (let address = root, depth = 0; ; ) {
      if (address >= FIRST_OLD && marks[address >> 1] === 0) {
        marks[address >> 1] = 1
        if (depth === this.pending.length) this.pending = enlarged(this.pending, 4 * depth, depth)
        this.pending[depth++] = cells[address | 1]!
        address = cells[address]!
      } else if (depth === 0) return
      else address = this.pending[--depth]!
    }
  }

  private rehash(size: number): void {
    const { cells, chain } = this
    const before = this.buckets
    const buckets = new Int32Array(size)
    for (let at = 0; at < before.length; at++) {
      for (let address = before[at]!; address !== NIL; ) {
        const next = chain[address >> 1]!
        const bucket = hash(cells[address]!, cells[address | 1]!) & (size - 1)
        chain[address >> 1] = buckets[bucket]!
        buckets[bucket] = address
        address = next
      }
    }
    this.buckets = buckets
  }
}

const slackFor = (capacity: number): number => Math.min(capacity >> 3, 1 << 17)

/** Linear in the tail, so that the cells of a long list fall in neighbouring buckets and stay in cache. */
const hash = (head: number, tail: number): number => ((Math.imul(head, 0x9e3779b1) >>> 4) + (tail >> 1)) | 0

export const enlarged = (array: Int32Array, length: number, used: number): Int32Array<ArrayBuffer> => {
  const larger = new Int32Array(length)
  larger.set(array.subarray(0, used))
  return larger
}
