/**
 * The concrete syntax: a tree's nodes in breadth-first order, 1 for a pair and 0 for nil, six to a
 * character, offset by 60. The two halves of the k-th pair are the nodes 2k + 1 and 2k + 2.
 */
import { BACKSLASH, HASH, isBlank, LINE_FEED, RETURN } from "./ascii.js"
import { newCells, Packer, SMALL_END } from "../tree/packed.js"
import type { Tree } from "../tree/pair.js"
import { unpack } from "../tree/unpack.js"
import { STRIDE, type Work } from "../tree/work.js"

export const OFFSET = 60
/** Addresses are 32-bit integers. */
const MAX_PAIRS = 2 ** 29

/** Whether a byte is one of the 64 that hold nodes. */
export const isData = (byte: number): boolean => (byte - OFFSET) >>> 0 < 64

/** Reads one tree from chunks cut anywhere. It skips comments, line breaks and blanks at a line's end. */
export class Decoder {
  /** "invalid" once a byte has broken the format, and "complete" once the last node has been read. */
  status: "incomplete" | "complete" | "invalid" = "incomplete"
  private place: "data" | "blanks" | "comment" | "continuation" = "data"
  private sextets = new Uint8Array(256)
  private sextetCount = 0
  /** Nodes announced by their parents and not yet read. */
  private awaited = 1
  private mostAwaited = 1
  /** Bits after the last node. */
  private padding = 0

  /** Whether any node has been read, as opposed to nothing or only comments. */
  get started(): boolean {
    return this.sextetCount > 0
  }

  /** Whether the bits after the last node are zeros, as every writer makes them. */
  get paddedWithZeros(): boolean {
    return (this.sextets[this.sextetCount - 1]! & ((1 << this.padding) - 1)) === 0
  }

  /** Gives how many bytes it used: all, or up to the tree's last one, or up to but not the invalid one. */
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

  /** The tree, once complete; or undefined if it takes over `maxPairs` pairs, apart from the small ones. */
  *build(maxPairs: number = Number.POSITIVE_INFINITY): Work<Tree | undefined> {
    const nodes = 6 * this.sextetCount - this.padding
    if (nodes === 1) return null
    // Most pairs are in characters and need no room, but pages that are never touched cost nothing.
    const room = Math.min((nodes - 1) / 2, Math.floor(maxPairs), MAX_PAIRS)
    const builder = new Builder(room, this.mostAwaited, this.padding)
    for (let to = this.sextetCount; to > 0; to -= STRIDE) {
      if (to < this.sextetCount) yield
      if (!builder.add(this.sextets, Math.max(to - STRIDE, 0), to)) return undefined
    }
    return builder.tree()
  }

  private readData(chunk: Uint8Array, from: number): number {
    // Not by the size of the chunk, which may hold a great many small trees.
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

/** Makes a tree's pairs from its sextets, the last first. */
class Builder {
  private readonly packer: Packer
  /** Pairs are needed in the order in which they were made: a queue as long as the widest level. */
  private readonly made: Int32Array
  private written = 0
  private taken = 0
  /** The root's bit puts each pair's two halves one bit off the characters, so one bit is carried over. */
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

  /** Takes the sextets before those that it has had, and says whether there was room. */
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
