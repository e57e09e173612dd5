/**
 * Collects young cells, by sliding the marked ones down over the dead ones.
 *
 * Sliding needs no second space to copy into, and keeps cells in the order in which they were made, so a list stays
 * contiguous. Nor does it need forwarding pointers: a cell's new place follows from how many marked cells lie below it.
 *
 * A cell is a pair in the heap (`heap.ts`): two words at an even address, its head and then its tail, which are called
 * its halves. Young cells are the ones that may move. The newest of them are in the nursery, at the top of the heap,
 * and those that have lived through a collection are survivors. `marking.ts` supplies the bitmap of live cells.
 */
import { inStrides, STRIDE, type Work } from "../../tree/work.js"
import type { Address } from "./addresses.js"
import type { Heap } from "./heap.js"
import { ADDRESS_BITS, type Marking } from "./marking.js"

/** How many words of the bitmap are slid between two yields. They cover a nursery of the usual size. */
const WORDS_IN_A_STRIDE = STRIDE / 4

/** How many bits of a word are set, by adding neighbouring fields of 1, 2, 4 and then 8 bits. */
const countBits = (bits: number): number => {
  bits = (bits - ((bits >>> 1) & 0x5555_5555)) | 0
  bits = (bits & 0x3333_3333) + ((bits >>> 2) & 0x3333_3333)
  return Math.imul((bits + (bits >>> 4)) & 0x0f0f_0f0f, 0x0101_0101) >>> 24
}

/** One compaction of the cells from the address `from` upward. It has three passes: `plan`, `slide` and `update`. */
class Compaction {
  /** The part of the bitmap that covers the cells to be compacted, and the address of the cell of its first bit. */
  readonly bits: Int32Array
  private readonly base: Address
  /** For each word of the bitmap: the new address of its first marked cell. */
  private readonly targets: Int32Array
  /** The end of the compacted cells, as far as `plan` has got. */
  top: Address

  constructor(
    private readonly cells: Int32Array,
    marking: Marking,
    private readonly from: Address,
  ) {
    // Often only the newest few cells are live, and then nearly all of the bitmap is skipped.
    const skipped = Math.max((from - marking.base) >> ADDRESS_BITS, marking.firstMarked)
    this.bits = marking.bits.subarray(skipped)
    this.base = marking.base + (skipped << ADDRESS_BITS)
    this.targets = new Int32Array(this.bits.length)
    this.top = from
  }

  /** Works out where the cells of some words of the bitmap will go. */
  plan(first: number, end: number): void {
    const { bits, targets } = this
    let { top } = this
    for (let word = first; word < end; word++) {
      if (bits[word] === 0) continue
      targets[word] = top
      top += 2 * countBits(bits[word]!)
    }
    this.top = top
  }

  /** Moves the cells of some words of the bitmap, and points them at the new places of their halves. */
  slide(first: number, end: number): void {
    const { cells, bits, targets, base, from } = this
    for (let word = first; word < end; word++) {
      // Each `| 0` in this loop lets V8 use 32-bit arithmetic with no check for overflow.
      let address = (base + (word << ADDRESS_BITS)) | 0
      let target = targets[word]!
      for (let left = bits[word]!; left !== 0; left = (left >>> 1) | 0, address = (address + 2) | 0) {
        if ((left & 1) === 0) continue
        const head = cells[address]!
        const tail = cells[address | 1]!
        const next = (target + 2) | 0
        cells[target] = head < from ? head : this.placeOf(head)
        // A tail that is the very next cell stays the next cell, which saves working out its place.
        cells[target | 1] = tail === address + 2 ? next : tail < from ? tail : this.placeOf(tail)
        target = next
      }
    }
  }

  /** Points some roots at the new places of their cells. */
  update(roots: Int32Array, first: number, end: number): void {
    for (let at = first; at < end; at++) if (roots[at]! >= this.from) roots[at] = this.placeOf(roots[at]!)
  }

  /**
   * The new address of a marked cell: the target of its word of the bitmap, plus a cell for each mark below its own.
   */
  private placeOf(address: Address): Address {
    const word = (address - this.base) >> ADDRESS_BITS
    return this.targets[word]! + 2 * countBits(this.bits[word]! & ~(-1 << (address >> 1)))
  }
}

/**
 * Frees the unmarked cells from `from` upward, which is the start of the nursery or of the whole young space. The rest
 * become survivors, and the nursery is left empty. `roots` must have every word outside the heap that points to one.
 */
export function* compact(
  heap: Heap,
  marking: Marking,
  from: Address,
  roots: ReadonlyArray<Int32Array>,
): Work<void> {
  // Nothing has to move if every cell is dead, or if every cell is live.
  if (marking.youngCount > 0 && from + 2 * marking.youngCount < heap.top) {
    const compaction = new Compaction(heap.cells, marking, from)
    const { length } = compaction.bits
    yield* inStrides(0, length, (first, end) => compaction.plan(first, end), 4 * STRIDE)
    yield* inStrides(0, length, (first, end) => compaction.slide(first, end), WORDS_IN_A_STRIDE)
    for (const words of roots)
      yield* inStrides(0, words.length, (first, end) => compaction.update(words, first, end), 2 * STRIDE)
  }
  heap.nursery = heap.top = from + 2 * marking.youngCount
}
