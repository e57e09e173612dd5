/**
 * The sweep of the mark-and-sweep collection of the old space.
 *
 * The old space (`heap.ts`) holds interned pairs, called cells, which never move. A hash table finds a cell by its head
 * and tail: `buckets` has the first address of each bucket, and `chain` links each cell to the next. The sweep rebuilds
 * that table from the cells that `marking.ts` reached, and links the others into a free list, also through `chain`. A
 * cell takes two words, so addresses are even and the tables by cell are indexed by half the address.
 */
import { inStrides, STRIDE, type Work } from "../../tree/work.js"
import { type Address, FIRST_OLD, NIL } from "./addresses.js"
import { type Heap, hash } from "./heap.js"
import type { Marking } from "./marking.js"

/** Frees the old cells that a marking of the whole heap did not reach. It yields often, to let other fibers run. */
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

/**
 * Puts each marked cell in its bucket. A dead cell goes on the free list, unless it is the highest, in which case
 * `oldTop`, the end of the old space, is lowered past it.
 */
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
    // The cell's count of runs and its cached weight must not pass to the next tree at this address. The count is
    // tested first, because writing a zero over a zero would make the system provide a page that was never touched.
    if (heat[cell] !== 0) heat[cell] = 0
    if (weights !== undefined && cell < weights.length) weights[cell] = 0
    if (address + 2 === heap.oldTop) heap.oldTop = address
    else {
      chain[cell] = heap.freeList
      heap.freeList = address
    }
  }
}
