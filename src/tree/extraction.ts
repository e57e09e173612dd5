/**
 * Copies trees out of a larger array of cells, such as the machine's heap, into a packed array of their own.
 *
 * Each cell's copy is recorded, so that a shared subtree is copied once. The record is normally kept in a table. For a cell
 * that nobody will read again, it overwrites the cell's head instead, as in a copying garbage collector. That saves the
 * table's memory, which is half as much as the tree's own.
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
  /** Whether the cells beyond the gap may be destroyed as they are copied. */
  readonly mayOverwrite?: boolean
}

/** Copies trees out of a region, each cell once however often it is reached. */
export class Extraction {
  private readonly cells: Int32Array
  private readonly gapEnd: number
  private readonly gapSize: number
  /** From this address up, a cell that has been copied has the complement of its copy's address as its head. */
  private readonly overwrittenFrom: number
  /** For the other cells, the address of the copy, or 0. The index is half the address, as if there were no gap. */
  private readonly copies: Int32Array
  /** A stack of the cells that are waiting for their head or tail to be copied. */
  private pending = new Int32Array(16)
  private depth = 0
  /** How many cells the region has. */
  private readonly size: number

  constructor(
    { cells, end, gapStart, gapEnd, mayOverwrite = false }: Region,
    private readonly packer: Packer,
  ) {
    this.cells = cells
    this.gapEnd = gapEnd
    this.gapSize = gapEnd - gapStart
    this.size = (end - this.gapSize) / 2
    this.overwrittenFrom = mayOverwrite ? gapEnd : end
    this.copies = new Int32Array((this.overwrittenFrom - this.gapSize) / 2)
  }

  /** Copies a tree, and returns false if the packer's array fills up first. */
  *copy(root: number): Work<boolean> {
    if (root < SMALL_END || this.addressOf(root) !== 0) return true
    for (let address = this.advance(root); address > 0; address = this.advance(address)) yield
    return this.addressOf(root) !== 0
  }

  /** The address of a tree's copy. It is 0 for nil, and for a tree that has not been copied. */
  addressOf(tree: number): number {
    if (tree < SMALL_END) return tree
    return tree < this.overwrittenFrom ? this.copies[this.indexOf(tree)]! : Math.max(~this.cells[tree]!, 0)
  }

  private record(address: number, copy: number): void {
    if (address < this.overwrittenFrom) this.copies[this.indexOf(address)] = copy
    else this.cells[address] = ~copy
  }

  private indexOf(address: number): number {
    return (address < this.gapEnd ? address : address - this.gapSize) >> 1
  }

  /**
   * Text is mostly runs: neighbouring cells, each with a small head and with the one before it as its tail. A run is copied
   * in a plain loop, with no stack. This finds how far back the uncopied run that ends at `last` goes, up to `most` cells.
   */
  private startOfRun(last: number, most: number): number {
    const { cells } = this
    const lowest = Math.max(last - 2 * most, SMALL_END)
    let first = last
    while (
      first > lowest &&
      cells[first | 1] === first - 2 &&
      cells[first - 2]! < SMALL_END &&
      this.addressOf(first - 2) === 0
    )
      first -= 2
    return first
  }

  /** Copies a run and returns 0. If its first cell's tail has no copy yet, or there is no room, it returns that cell. */
  private copyRun(first: number, last: number): number {
    const { packer, cells } = this
    const tail = this.addressOf(cells[first | 1]!)
    if ((tail === 0 && cells[first | 1] !== 0) || packer.top + last - first >= packer.cells.length)
      return first
    let at = first
    let copy = tail
    // The first few pairs may be small trees, which are not stored again.
    for (; at <= last && copy < SMALL_END; at += 2) this.record(at, (copy = packer.pair(cells[at]!, copy)))
    const target = packer.cells
    let { top } = packer
    for (; at <= last; at += 2, top += 2) {
      target[top] = cells[at]!
      target[top | 1] = copy
      this.record(at, (copy = top))
    }
    packer.top = top
    return 0
  }

  /**
   * Copies one stride's worth of cells. It returns the address to go on from, or 0 if the tree is done or there is no
   * room.
   */
  private advance(address: number): number {
    const { packer, cells } = this
    let { pending, depth } = this
    for (let left = STRIDE; left > 0; left--) {
      const head = cells[address]!
      const tail = cells[address | 1]!
      const headCopy = this.addressOf(head)
      const tailCopy = this.addressOf(tail)
      let missing = headCopy === 0 && head !== 0 ? head : tailCopy === 0 ? tail : 0
      if (missing === address - 2 && head < SMALL_END && cells[missing]! < SMALL_END) {
        const first = this.startOfRun(tail, left)
        left -= (tail - first) >> 1
        missing = this.copyRun(first, tail)
        if (missing === 0) continue
      }
      if (missing !== 0) {
        if (depth === pending.length) this.pending = pending = deepened(pending, this.size)
        pending[depth++] = address
        address = missing
        continue
      }
      const isFull = packer.top >= packer.cells.length
      if (!isFull) this.record(address, packer.pair(headCopy, tailCopy))
      if (isFull || depth === 0) return (this.depth = 0)
      address = pending[--depth]!
    }
    this.depth = depth
    return address
  }
}
