/**
 * Copies trees out of a larger array of cells, such as the machine's heap, into a packed array of their own. A table records
 * the copy of each cell, so a shared subtree is copied once.
 */
import { type Packer, SMALL_END } from "./packed.js"
import { deepened, STRIDE, type Work } from "./work.js"

/** Cells laid out as a packed tree's are, but in any order, and perhaps with a stretch that is not in use. */
export interface Region {
  readonly cells: Int32Array
  /** The addresses in use are below `end`, and outside `gapStart` up to `gapEnd`. */
  readonly end: number
  readonly gapStart: number
  readonly gapEnd: number
}

/** Copies trees out of a region, each cell once however often it is reached. */
export class Extraction {
  /** The address of each cell's copy, or 0 if it has none yet. The index is half the address, less the gap if it lies beyond. */
  private readonly copies: Int32Array
  /** A stack of the cells that are waiting for their head or tail to be copied. */
  private pending = new Int32Array(16)
  private depth = 0

  constructor(
    private readonly region: Region,
    private readonly packer: Packer,
  ) {
    this.copies = new Int32Array((region.end - (region.gapEnd - region.gapStart)) / 2)
  }

  /** Copies a tree, and returns false if the packer's array fills up first. */
  *copy(root: number): Work<boolean> {
    if (root < SMALL_END || this.addressOf(root) !== 0) return true
    for (let address = this.advance(root); address > 0; address = this.advance(address)) yield
    return this.addressOf(root) !== 0
  }

  /** Where a tree was copied to. */
  addressOf(tree: number): number {
    const { gapStart, gapEnd } = this.region
    return tree < SMALL_END ? tree : this.copies[(tree < gapEnd ? tree : tree - gapEnd + gapStart) >> 1]!
  }

  /**
   * Text is mostly runs: neighbouring cells, each with a small head and with the one before it as its tail. A run is copied
   * in a plain loop, with no stack. This finds how far back the uncopied run that ends at `last` goes, up to `most` cells.
   */
  private startOfRun(last: number, most: number): number {
    const { copies } = this
    const { cells, gapStart, gapEnd } = this.region
    const gap = last < gapEnd ? 0 : gapEnd - gapStart
    const lowest = Math.max(last - 2 * most, SMALL_END)
    let first = last
    while (
      first > lowest &&
      cells[first | 1] === first - 2 &&
      cells[first - 2]! < SMALL_END &&
      copies[(first - 2 - gap) >> 1] === 0
    )
      first -= 2
    return first
  }

  /** Copies a run and gives 0. If its first cell's tail has no copy yet, or there is no room, it gives that cell. */
  private copyRun(first: number, last: number): number {
    const { packer, copies } = this
    const { cells, gapStart, gapEnd } = this.region
    const gap = last < gapEnd ? 0 : gapEnd - gapStart
    const tail = this.addressOf(cells[first | 1]!)
    if ((tail === 0 && cells[first | 1] !== 0) || packer.top + last - first >= packer.cells.length)
      return first
    let at = first
    let copy = tail
    // The first few pairs may be small trees, which are not stored again.
    for (; at <= last && copy < SMALL_END; at += 2)
      copies[(at - gap) >> 1] = copy = packer.pair(cells[at]!, copy)
    const target = packer.cells
    let { top } = packer
    for (; at <= last; at += 2, top += 2) {
      target[top] = cells[at]!
      target[top | 1] = copy
      copies[(at - gap) >> 1] = copy = top
    }
    packer.top = top
    return 0
  }

  /** Copies one stride's worth of cells. It returns the address to go on from, or 0 if the tree is done or there is no room. */
  private advance(address: number): number {
    const { packer, copies } = this
    const { cells, gapStart, gapEnd } = this.region
    const gap = gapEnd - gapStart
    let { pending, depth } = this
    for (let left = STRIDE; left > 0; left--) {
      const head = cells[address]!
      const tail = cells[address | 1]!
      const headCopy = head < SMALL_END ? head : copies[(head < gapEnd ? head : head - gap) >> 1]!
      const tailCopy = tail < SMALL_END ? tail : copies[(tail < gapEnd ? tail : tail - gap) >> 1]!
      let missing = headCopy === 0 && head !== 0 ? head : tailCopy === 0 ? tail : 0
      if (missing === address - 2 && head < SMALL_END && cells[missing]! < SMALL_END) {
        const first = this.startOfRun(tail, left)
        left -= (tail - first) >> 1
        missing = this.copyRun(first, tail)
        if (missing === 0) continue
      }
      if (missing !== 0) {
        if (depth === pending.length) this.pending = pending = deepened(pending, copies.length)
        pending[depth++] = address
        address = missing
        continue
      }
      const isFull = packer.top >= packer.cells.length
      if (!isFull) copies[(address < gapEnd ? address : address - gap) >> 1] = packer.pair(headCopy, tailCopy)
      if (isFull || depth === 0) return (this.depth = 0)
      address = pending[--depth]!
    }
    this.depth = depth
    return address
  }
}
