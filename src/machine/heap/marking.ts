/** Finds the cells that are still in use. It is the first phase of every collection. */
import { deepened, STRIDE, type Work } from "../../tree/work.js"
import { type Address, NIL } from "./addresses.js"
import type { Heap } from "./heap.js"

/** Each word of the bitmap covers 32 cells, and so 2^6 addresses. */
export const ADDRESS_BITS = 6

/**
 * One bit for each cell from the address `from` upward, which is set once the cell has been reached. Lower cells are
 * not entered, so none of them may point to a higher one. That holds if `from` is the start of any of the heap's
 * spaces.
 */
export class Marking {
  readonly bits: Int32Array
  /** The address of the cell of the first bit. */
  readonly base: Address
  /** How many old cells have been reached. */
  oldCount = 0
  /** How many young cells have been reached. */
  youngCount = 0
  /** The trees that have been seen and are yet to be entered. */
  private pending = new Int32Array(64)
  private depth = 0

  constructor(
    private readonly heap: Heap,
    private readonly from: Address,
  ) {
    this.base = (from >> ADDRESS_BITS) << ADDRESS_BITS
    this.bits = new Int32Array(((heap.top - this.base) >> ADDRESS_BITS) + 1)
  }

  /** Marks all that some words reach. The words may include frame kinds and traps, which are too low to count. */
  *keep(...roots: ReadonlyArray<Int32Array>): Work<void> {
    for (const words of roots)
      for (let at = 0; (at = this.markSome(words, at)) < words.length || this.depth > 0; ) yield
  }

  /** Whether a cell has been reached. */
  has(address: Address): boolean {
    return (this.bits[(address - this.base) >> ADDRESS_BITS]! & (1 << (address >> 1))) !== 0
  }

  /** Marks for one slice of time, and gives the index of the next root. */
  private markSome(roots: Int32Array, at: number): number {
    const { bits, base, from, heap } = this
    const { cells, young } = heap
    let { depth, pending, oldCount, youngCount } = this
    let address = NIL
    for (let fuel = STRIDE; fuel > 0; fuel--) {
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
      // Strings and doubles lie in consecutive cells, and such a run is marked without leaving the word.
      while (head < from && tail === address + 2 && ((bit <<= 1) & ~marks) !== 0) {
        marks |= bit
        address = tail
        head = cells[address]!
        tail = cells[address | 1]!
      }
      bits[word] = marks
      const count = ((address - first) >> 1) + 1
      if (address < young) oldCount += count
      else youngCount += count
      if (head >= from && tail >= from) {
        if (depth + 2 >= pending.length) this.pending = pending = deepened(pending, heap.capacity + 4)
        pending[depth++] = tail
      }
      address = head >= from ? head : tail
    }
    if (address >= from) pending[depth++] = address
    this.depth = depth
    this.oldCount = oldCount
    this.youngCount = youngCount
    return at
  }
}
