/** Collects the old space: mark from each root, then `finish`. No young cell may be in use. */
import { deepened, inStrides, STRIDE, type Work } from "../../tree/work.js"
import { FIRST_OLD, NIL } from "./addresses.js"
import { type Heap, hash } from "./heap.js"

export class Sweep {
  private readonly marks: Uint8Array
  private pending = new Int32Array(64)
  private depth = 0
  private marked = 0

  constructor(private readonly heap: Heap) {
    this.marks = new Uint8Array(heap.oldTop / 2)
  }

  /** Keeps all that these words reach, and gives how many cells that adds. */
  *keep(roots: ArrayLike<number>): Work<number> {
    const before = this.marked
    for (let at = 0; (at = this.markSome(roots, at)) < roots.length || this.depth > 0; ) yield
    return this.marked - before
  }

  /** Frees the rest. */
  *finish(): Work<void> {
    const { heap, marks } = this
    const { buckets } = heap
    yield* inStrides(0, buckets.length, (from, to) => buckets.fill(NIL, from, to), 16 * STRIDE)
    heap.freeList = NIL
    heap.oldCount = this.marked
    // From the top down, so that the lowest cells are used first.
    const count = marks.length - FIRST_OLD / 2
    yield* inStrides(0, count, (from, to) => this.sort(marks.length - to, marks.length - from))
  }

  private markSome(roots: ArrayLike<number>, at: number): number {
    const { marks } = this
    const { cells } = this.heap
    let { depth, pending } = this
    let address = NIL
    for (let fuel = STRIDE; fuel > 0; fuel--) {
      if (address >= FIRST_OLD && marks[address >> 1] === 0) {
        marks[address >> 1] = 1
        this.marked++
        if (depth + 1 >= pending.length) this.pending = pending = deepened(pending, this.heap.oldTop / 2 + 2)
        pending[depth++] = cells[address | 1]!
        address = cells[address]!
      } else if (depth > 0) address = pending[--depth]!
      else if (at < roots.length) address = roots[at++]!
      else break
    }
    if (address >= FIRST_OLD && marks[address >> 1] === 0) pending[depth++] = address
    this.depth = depth
    return at
  }

  /** Puts each cell in its bucket or in the free list, or gives it back if none above it is in use. */
  private sort(from: number, to: number): void {
    const { heap, marks } = this
    const { cells, chain, buckets, heat, weights } = heap
    for (let cell = to - 1; cell >= from; cell--) {
      if (marks[cell] !== 0) {
        const bucket = hash(cells[2 * cell]!, cells[2 * cell + 1]!) & (buckets.length - 1)
        chain[cell] = buckets[bucket]!
        buckets[bucket] = 2 * cell
        continue
      }
      if (heat[cell] !== 0) heat[cell] = 0
      if (weights !== undefined) weights[cell] = 0
      if (2 * cell + 2 === heap.oldTop) heap.oldTop = 2 * cell
      else {
        chain[cell] = heap.freeList
        heap.freeList = 2 * cell
      }
    }
  }
}
