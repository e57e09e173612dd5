/**
 * Walks a tree in whatever form it has. A tree may be objects, a packed array, or objects with packed subtrees. Reading
 * `head` and `tail` would unpack the packed parts in one long step, and a cursor reads them where they lie.
 */
import { SMALL_END } from "./packed.js"
import { isPacked, packedForms, smallId, type Tree } from "./pair.js"
import { subtreeAt } from "./unpack.js"
import { type Pacer, STRIDE, type Work } from "./work.js"

/** A position in a tree. {@link advance} moves it along a list. */
export class Cursor {
  private constructor(
    /** The subtree at the cursor, while that is an object. It is null within a packed array. */
    private object: Tree,
    /** The packed array that the cursor has entered, if it has. */
    private cells: Int32Array | undefined,
    /** The subtree's address in `cells`, or 0 outside a packed array. */
    private address: number,
  ) {}

  /** A cursor at the root of a tree. */
  static at(tree: Tree): Cursor {
    const cursor = new Cursor(null, undefined, 0)
    cursor.moveTo(tree)
    return cursor
  }

  get isNil(): boolean {
    return this.object === null && this.address === 0
  }

  /** The subtree at the cursor. */
  tree(): Tree {
    return this.cells === undefined ? this.object : subtreeAt(this.cells, this.address)
  }

  /** Another cursor at the same place. */
  copy(): Cursor {
    return new Cursor(this.object, this.cells, this.address)
  }

  /** A new cursor at the head of this pair. */
  head(): Cursor {
    const { cells } = this
    return cells === undefined ? Cursor.at(this.object!.head) : new Cursor(null, cells, cells[this.address]!)
  }

  /** The number of this pair's head among the small trees, or a negative number if the head is not small. */
  headId(): number {
    if (this.cells === undefined) return smallId(this.object!.head)
    const head = this.cells[this.address]!
    return head < SMALL_END ? head >> 1 : -1
  }

  /** Moves to the tail of this pair. */
  advance(): void {
    if (this.cells === undefined) this.moveTo(this.object!.tail)
    else this.address = this.cells[this.address | 1]!
  }

  /** Moves past up to so many items of a list, and returns how many there were. */
  skip(most: number): number {
    let count = 0
    for (; count < most && !this.isNil; count++) this.advance()
    return count
  }

  /** How many items the list at the cursor has. The cursor does not move. */
  *length(pacer: Pacer): Work<number> {
    const rest = this.copy()
    let length = 0
    while (!rest.isNil) {
      const count = rest.skip(STRIDE)
      length += count
      if (pacer.isDueAfter(count)) yield
    }
    return length
  }

  /**
   * Moves past characters, and stores their codes in `bytes` from `from` up to at most `to`. It stops early at the end of
   * the list or at an item that is no character, and returns the index that it reached. `codes` has the code of each small
   * tree, or -1.
   */
  readCharacters(codes: Int16Array, bytes: Uint8Array, from: number, to: number): number {
    let at = from
    let { object } = this
    if (object !== null) {
      for (; at < to && object !== null && !isPacked(object); object = object.tail) {
        const id = smallId(object.head)
        if (id < 0 || codes[id]! < 0) break
        bytes[at++] = codes[id]!
      }
      this.moveTo(object)
    }
    const { cells } = this
    if (cells === undefined) return at
    let { address } = this
    for (; at < to && address !== 0; address = cells[address | 1]!) {
      const head = cells[address]!
      if (head >= SMALL_END || codes[head >> 1]! < 0) break
      bytes[at++] = codes[head >> 1]!
    }
    this.address = address
    return at
  }

  private moveTo(tree: Tree): void {
    if (tree === null || !isPacked(tree)) this.object = tree
    else {
      const { cells, root } = packedForms.get(tree)!
      this.object = null
      this.cells = cells
      this.address = root
    }
  }
}
