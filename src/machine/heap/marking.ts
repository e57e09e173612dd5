/**
 * Finds the pairs that are still in use. It is the first phase of every garbage collection.
 *
 * A pair is a cell of two words in the heap (`heap.ts`): at the even address `a`, its head is `cells[a]` and its tail
 * `cells[a | 1]`. The heap has three spaces, from low addresses to high: old cells, young cells that have survived a
 * collection, and the nursery of new young cells. No cell points into a later space than its own, so the later spaces
 * can be marked without looking at the earlier ones.
 */
import { deepened, STRIDE, type Work } from "../../tree/work.js"
import { type Address, NIL } from "./addresses.js"
import type { Heap } from "./heap.js"

/** Each word of the bitmap covers 32 cells, and so 2^6 addresses. */
export const ADDRESS_BITS = 6

/**
 * A bitmap with one bit for each cell from the address `from` upward, which is set once the cell has been reached.
 * Lower cells are not entered, so `from` must be the start of one of the spaces.
 */
export class Marking {
  readonly bits: Int32Array
  /** The address of the cell of the first bit. */
  readonly base: Address
  /** How many old cells have been reached. */
  oldCount = 0
  /** How many young cells have been reached. */
  youngCount = 0
  /** The first word of the bitmap that has a mark, or its length if none has. */
  firstMarked: number
  /** The trees that have been seen and are yet to be entered. */
  private pending = new Int32Array(64)
  private depth = 0

  constructor(
    private readonly heap: Heap,
    private readonly from: Address,
  ) {
    this.base = (from >> ADDRESS_BITS) << ADDRESS_BITS
    this.bits = new Int32Array(((heap.top - this.base) >> ADDRESS_BITS) + 1)
    this.firstMarked = this.bits.length
  }

  /**
   * Marks all that the roots reach. A root may be any word of the machine's stack: those that are not addresses are
   * negative or small, and so are below `from`.
   */
  *keep(...roots: ReadonlyArray<Int32Array>): Work<void> {
    for (const words of roots)
      for (let at = 0; (at = this.markSome(words, at)) < words.length || this.depth > 0; ) yield
  }

  /** Whether a cell has been reached. */
  has(address: Address): boolean {
    return (this.bits[(address - this.base) >> ADDRESS_BITS]! & (1 << (address >> 1))) !== 0
  }

  /** Marks depth first for at most `STRIDE` turns, and gives the index of the next root. */
  private markSome(roots: Int32Array, at: number): number {
    const { bits, base, from, heap } = this
    const { cells, young } = heap
    let { depth, pending, oldCount, youngCount } = this
    let address = NIL
    for (let fuel = STRIDE; fuel > 0; fuel--) {
      // There is nothing to enter here, so take a waiting tree or else the next root.
      if (address < from) {
        if (depth > 0) address = pending[--depth]!
        else if (at < roots.length) address = roots[at++]!
        else break
        continue
      }
      const word = (address - base) >> ADDRESS_BITS
      // A shift uses only the lowest five bits of its count, which are the cell's place in its word.
      let bit = 1 << (address >> 1)
      let marks = bits[word]!
      if ((marks & bit) !== 0) {
        address = NIL
        continue
      }
      const first = address
      let head = cells[address]!
      let tail = cells[address | 1]!
      marks |= bit
      // Strings and doubles are lists in consecutive cells, whose items lie below `from` and so need no marking. Such a
      // run is marked in this loop, as far as a marked cell or the end of the bitmap's word.
      while (head < from && tail === address + 2 && ((bit <<= 1) & ~marks) !== 0) {
        marks |= bit
        address = tail
        head = cells[address]!
        tail = cells[address | 1]!
      }
      bits[word] = marks
      if (word < this.firstMarked) this.firstMarked = word
      const count = ((address - first) >> 1) + 1
      if (address < young) oldCount += count
      else youngCount += count
      if (head >= from && tail >= from) {
        // One place is kept free for the end of this function. No more trees can wait than the heap has cells.
        if (depth + 2 >= pending.length) this.pending = pending = deepened(pending, heap.capacity + 4)
        pending[depth++] = tail
      }
      address = head >= from ? head : tail
    }
    // The tree that was about to be entered waits for the next call.
    if (address >= from) pending[depth++] = address
    this.depth = depth
    this.oldCount = oldCount
    this.youngCount = youngCount
    return at
  }
}
