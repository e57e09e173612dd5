/** Collects old cells. They never move, so the unmarked ones go on a free list, and the hash table is rebuilt. */
import { inStrides, STRIDE, type Work } from "../../tree/work.js"
import { type Address, FIRST_OLD, NIL } from "./addresses.js"
import { type Heap, hash } from "./heap.js"
import type { Marking } from "./marking.js"

/** Frees the old cells that a marking of the whole heap did not reach. */
export function* sweep(heap: Heap, marking: Marking): Work<void> {
  const { buckets, oldTop } = heap
  yield* inStrides(0, buckets.length, (from, to) => buckets.fill(NIL, from, to), 16 * STRIDE)
  heap.freeList = NIL
  heap.oldCount = marking.oldCount
  // The sweep goes from the top down, so that the lowest free cells are reused first.
  const sweepStride = (from: number, to: number): void =>
    sweepRange(heap, marking, oldTop - to, oldTop - from)
  yield* inStrides(0, oldTop - FIRST_OLD, sweepStride, 2 * STRIDE)
}

/** Puts each marked cell in its bucket. A dead cell goes on the free list, or lowers `oldTop` if it is the highest. */
const sweepRange = (heap: Heap, marking: Marking, from: Address, to: Address): void => {
  const { cells, chain, buckets, heat, weights } = heap
  for (let address = to - 2; address >= from; address -= 2) {
    const cell = address >> 1
    if (marking.has(address)) {
      const bucket = hash(cells[address]!, cells[address | 1]!) & (buckets.length - 1)
      chain[cell] = buckets[bucket]!
      buckets[bucket] = address
      continue
    }
    // Writing a zero that is already there would make the system provide a page that has never been touched.
    if (heat[cell] !== 0) heat[cell] = 0
    if (weights !== undefined && cell < weights.length) weights[cell] = 0
    if (address + 2 === heap.oldTop) heap.oldTop = address
    else {
      chain[cell] = heap.freeList
      heap.freeList = address
    }
  }
}
