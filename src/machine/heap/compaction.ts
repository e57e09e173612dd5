/**
 * Collects young cells, by sliding the marked ones down over the dead ones.
 *
 * Sliding needs no second space to copy into, and keeps cells in the order in which they were made, so a list stays
 * contiguous. Nor does it need forwarding pointers: a cell's new place follows from how many marked cells lie below it.
 */
import { inStrides, STRIDE, type Work } from "../../tree/work.js"
import type { Address } from "./addresses.js"
import type { Heap } from "./heap.js"
import { ADDRESS_BITS, type Marking } from "./marking.js"

/** How many words of the bitmap are slid between two yields. They cover a nursery of the usual size. */
const WORDS_IN_A_STRIDE = STRIDE / 4

const countBits = (bits: number): number => {
  bits = (bits - ((bits >>> 1) & 0x5555_5555)) | 0
  bits = (bits & 0x3333_3333) + ((bits >>> 2) & 0x3333_3333)
  return Math.imul((bits + (bits >>> 4)) & 0x0f0f_0f0f, 0x0101_0101) >>> 24
}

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
    const skipped = (from - marking.base) >> ADDRESS_BITS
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
      let address = (base + (word << ADDRESS_BITS)) | 0
      let target = targets[word]!
      for (let left = bits[word]!; left !== 0; left = (left >>> 1) | 0, address = (address + 2) | 0) {
        if ((left & 1) === 0) continue
        const head = cells[address]!
        const tail = cells[address | 1]!
        const next = (target + 2) | 0
        cells[target] = head < from ? head : this.placeOf(head)
        cells[target | 1] = tail === address + 2 ? next : tail < from ? tail : this.placeOf(tail)
        target = next
      }
    }
  }

  /** Points some roots at the new places of their cells. */
  update(roots: Int32Array, first: number, end: number): void {
    for (let at = first; at < end; at++) if (roots[at]! >= this.from) roots[at] = this.placeOf(roots[at]!)
  }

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
