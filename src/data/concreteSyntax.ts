/**
 * Reads the concrete syntax, in which avram stores trees in files.
 *
 * A tree's nodes are listed in breadth-first order, as one bit each: 1 for a pair and 0 for nil. Each group of six bits, a
 * sextet, is written as the character whose code is 60 more. Counting from 0, the head and the tail of the k-th pair are
 * the nodes 2k + 1 and 2k + 2.
 */
import { BACKSLASH, HASH, isBlank, LINE_FEED, RETURN } from "./ascii.js"
import { newCells, Packer, SMALL_END } from "../tree/packed.js"
import type { Tree } from "../tree/pair.js"
import { unpack } from "../tree/unpack.js"
import { STRIDE, type Work } from "../tree/work.js"

/** The code of the character for the sextet 0. */
export const OFFSET = 60
/** The most pairs that the 32-bit addresses of a packed array can reach. */
const MAX_PAIRS = 2 ** 29

/** Whether a byte is one of the 64 that hold nodes. */
export const isData = (byte: number): boolean => (byte - OFFSET) >>> 0 < 64

/** Reads one tree from chunks cut anywhere. It skips comments, line breaks and blanks at a line's end. */
export class Decoder {
  /** "invalid" once a byte has broken the format, and "complete" once the last node has been read. */
  status: "incomplete" | "complete" | "invalid" = "incomplete"
  /** What the decoder is in the middle of. A backslash at the end of a comment continues it on the next line. */
  private place: "data" | "blanks" | "comment" | "continuation" = "data"
  private sextets = new Uint8Array(256)
  private sextetCount = 0
  /** Nodes announced by their parents and not yet read. */
  private awaited = 1
  /** The greatest that `awaited` has been, which bounds the queue needed to build the tree. */
  private mostAwaited = 1
  /** How many bits of the last sextet come after the last node. */
  private padding = 0

  /** Whether any node has been read, as opposed to nothing or only comments. */
  get started(): boolean {
    return this.sextetCount > 0
  }

  /** Whether the bits after the last node are zeros, as every writer makes them. */
  get paddedWithZeros(): boolean {
    return (this.sextets[this.sextetCount - 1]! & ((1 << this.padding) - 1)) === 0
  }

  /** Reads a chunk, and returns how many bytes it used. It stops after the tree's last byte, or before an invalid one. */
  push(chunk: Uint8Array): number {
    let at = 0
    while (at < chunk.length && this.status === "incomplete") {
      const byte = chunk[at]!
      if (this.place === "data" && isData(byte)) at = this.readData(chunk, at)
      else if (this.skip(byte)) at++
      else this.status = "invalid"
    }
    return at
  }

  /**
   * Builds the tree, once it is complete. It returns undefined if that takes over `maxPairs` pairs, besides the small
   * trees.
   */
  *build(maxPairs: number = Number.POSITIVE_INFINITY): Work<Tree | undefined> {
    const nodes = 6 * this.sextetCount - this.padding
    if (nodes === 1) return null
    // Pairs within characters need no room, so this is usually far too much. Memory that is never touched costs nothing.
    const room = Math.min((nodes - 1) / 2, Math.floor(maxPairs), MAX_PAIRS)
    const builder = new ReverseBuilder(room, this.mostAwaited, this.padding)
    for (let to = this.sextetCount; to > 0; to -= STRIDE) {
      if (to < this.sextetCount) yield
      if (!builder.add(this.sextets, Math.max(to - STRIDE, 0), to)) return undefined
    }
    return builder.tree()
  }

  private readData(chunk: Uint8Array, from: number): number {
    // The buffer grows as it fills, and not to the size of the chunk, which may hold a great many trees after this one.
    if (this.sextetCount === this.sextets.length) {
      const larger = new Uint8Array(2 * this.sextetCount)
      larger.set(this.sextets)
      this.sextets = larger
    }
    const { sextets } = this
    let { awaited, mostAwaited, sextetCount } = this
    const end = Math.min(chunk.length, from + sextets.length - sextetCount)
    let at = from
    for (; at < end && awaited > 0; at++) {
      const sextet = chunk[at]! - OFFSET
      if (sextet >>> 0 >= 64) break
      sextets[sextetCount++] = sextet
      // A pair adds two awaited nodes and uses one, and nil only uses one. Near the end, the bits are taken one by one.
      if (awaited > 6) awaited += 2 * countOnes(sextet) - 6
      else {
        let bit = 6
        while (bit > 0 && awaited > 0) awaited += (sextet >> --bit) & 1 ? 1 : -1
        this.padding = bit
      }
      if (awaited > mostAwaited) mostAwaited = awaited
    }
    this.awaited = awaited
    this.mostAwaited = mostAwaited
    this.sextetCount = sextetCount
    if (awaited === 0) this.status = "complete"
    return at
  }

  /** Takes a byte that is not data, and says whether the format allows it. */
  private skip(byte: number): boolean {
    if (this.place === "comment" || this.place === "continuation") {
      if (byte === BACKSLASH) this.place = "continuation"
      else if (byte === LINE_FEED && this.place === "comment") this.place = "data"
      else if (byte !== RETURN) this.place = "comment"
    } else if (byte === LINE_FEED) this.place = "data"
    else if (isBlank(byte)) this.place = "blanks"
    else if (byte === HASH && this.place === "data") this.place = "comment"
    else return false
    return true
  }
}

/** Makes a tree's pairs from its sextets. It goes backwards, so that a pair's head and tail are made before the pair. */
class ReverseBuilder {
  private readonly packer: Packer
  /** A circular queue of the pairs that have no parent yet. Parents take them in the order in which they were made. */
  private readonly made: Int32Array
  private written = 0
  private taken = 0
  /** The root's own bit shifts all others by one, so the two bits of a pair's head and tail can straddle two sextets. */
  private carried = 0
  private firstBit: number

  constructor(
    private readonly room: number,
    widest: number,
    padding: number,
  ) {
    this.packer = new Packer(newCells(room + 3))
    this.made = new Int32Array(2 ** Math.ceil(Math.log2(widest + 8)))
    this.firstBit = padding + 1
  }

  /** Processes a range of sextets, which must come just before the previous range. It returns whether there was room. */
  add(sextets: Uint8Array, from: number, to: number): boolean {
    const { packer, made } = this
    const mask = made.length - 1
    const end = SMALL_END + 2 * this.room
    let { written, taken, carried, firstBit } = this
    for (let index = to - 1; index >= from; index--, firstBit = 0) {
      const bits = (sextets[index]! << 1) | carried
      for (let bit = firstBit; bit < 6; bit += 2) {
        // Arithmetic in place of branches, which no processor could predict.
        const hasTail = (bits >> bit) & 1
        const hasHead = (bits >> (bit + 1)) & 1
        const tail = made[taken & mask]! & -hasTail
        const head = made[(taken + hasTail) & mask]! & -hasHead
        taken = (taken + hasTail + hasHead) | 0
        made[written++ & mask] = packer.pair(head, tail)
      }
      carried = bits >> 6
      if (packer.top > end) return false
    }
    this.written = written
    this.taken = taken
    this.carried = carried
    this.firstBit = 0
    return true
  }

  tree(): Tree {
    return unpack({ cells: this.packer.cells, root: this.made[this.taken & (this.made.length - 1)]! })
  }
}

const countOnes = (sextet: number): number => {
  const pairs = sextet - ((sextet >> 1) & 0x15)
  return (pairs & 3) + ((pairs >> 2) & 3) + (pairs >> 4)
}
