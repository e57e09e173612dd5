/**
 * The concrete syntax: a tree's nodes in breadth-first order, 1 for a pair and 0 for nil, six to a
 * character, offset by 60. The two halves of the k-th pair are the nodes 2k + 1 and 2k + 2.
 */
import { BACKSLASH, HASH, isBlank, LINE_FEED, RETURN } from "./ascii.js"
import { fold, type Pair, type Tree, treeOfTable } from "./pair.js"
import { PairTable } from "./pairTable.js"
import { SMALL_TREES, smallWeights } from "./smallTrees.js"

const OFFSET = 60
const LINE_WIDTH = 79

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

  /** The tree, once complete, with equal subtrees shared; or undefined if it takes over `maxPairs` pairs. */
  finish(maxPairs: number = Number.POSITIVE_INFINITY): Tree | undefined {
    const table = new PairTable()
    // Read backwards, pairs are needed in the order in which they were made: a queue as long as the widest level.
    const made = new Int32Array(2 ** Math.ceil(Math.log2(this.mostAwaited + 8)))
    const mask = made.length - 1
    const { sextets } = this
    let written = 0
    let taken = 0
    let tail = -1
    for (let index = this.sextetCount - 1, bit = this.padding; index >= 0; index--, bit = 0) {
      for (const sextet = sextets[index]!; bit < 6; bit++) {
        const node = (sextet >> bit) & 1 ? made[taken++ & mask]! : 0
        if (tail < 0) tail = node
        else {
          made[written++ & mask] = table.intern(node, tail)
          tail = -1
        }
      }
      if (table.size - SMALL_TREES > maxPairs) return undefined
    }
    return treeOfTable(table, tail)
  }

  private readData(chunk: Uint8Array, from: number): number {
    if (this.sextetCount + chunk.length - from > this.sextets.length) {
      const larger = new Uint8Array(Math.max(2 * this.sextetCount, this.sextetCount + chunk.length - from))
      larger.set(this.sextets.subarray(0, this.sextetCount))
      this.sextets = larger
    }
    const { sextets } = this
    let { awaited, mostAwaited, sextetCount } = this
    let at = from
    for (; at < chunk.length && awaited > 0; at++) {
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

const countOnes = (sextet: number): number => {
  const pairs = sextet - ((sextet >> 1) & 0x15)
  return (pairs & 3) + ((pairs >> 2) & 3) + (pairs >> 4)
}

/** What writing a tree takes: the bytes of output, and at most this much memory. Either may be infinite. */
export const encodingCost = (tree: Tree): { readonly size: number; readonly memory: number } => {
  const pairs = fold(
    tree,
    (id) => smallWeights[id]!,
    (head, tail) => head + tail + 1,
  )
  const characters = Math.ceil((2 * pairs + 1) / 6)
  // The queue holds one level, which has at most half of the pairs, at eight bytes each.
  return { size: characters + Math.floor(characters / LINE_WIDTH) + 1, memory: 4 * pairs }
}

/** Pairs to a segment of the queue: one array could not hold the widest level of a large tree. */
const SEGMENT = 1 << 14
const CHUNK = 1 << 16

/** A tree's text, wrapped as the C avram wraps it, with a last line break. Check `encodingCost` first. */
export function* encode(tree: Tree): Generator<Uint8Array, void> {
  const writer = new BitWriter()
  writer.put(tree === null ? 0 : 1, 1)
  const queue: Array<Array<Pair>> = tree === null ? [] : [[tree]]
  while (queue.length > 0) {
    writeSegment(queue, writer)
    if (writer.length >= CHUNK) yield writer.take()
  }
  writer.end()
  yield writer.take()
}

const writeSegment = (queue: Array<Array<Pair>>, writer: BitWriter): void => {
  const segment = queue[0]!
  let last = queue[queue.length - 1]!
  for (let at = 0; at < segment.length; at++) {
    const { head, tail } = segment[at]!
    if (last.length >= SEGMENT) queue.push((last = []))
    if (head !== null) last.push(head)
    if (tail !== null) last.push(tail)
    writer.put((head === null ? 0 : 2) | (tail === null ? 0 : 1), 2)
  }
  queue.shift()
}

class BitWriter {
  length = 0
  private bytes = new Uint8Array(64)
  private bits = 0
  private bitCount = 0
  private column = 0

  put(bits: number, count: number): void {
    this.bits = ((this.bits << count) | bits) & 0xfff
    this.bitCount += count
    if (this.bitCount < 6) return
    this.bitCount -= 6
    this.putByte(OFFSET + ((this.bits >> this.bitCount) & 63))
    if (++this.column === LINE_WIDTH) {
      this.putByte(LINE_FEED)
      this.column = 0
    }
  }

  end(): void {
    if (this.bitCount > 0) this.put(0, 6 - this.bitCount)
    this.putByte(LINE_FEED)
  }

  take(): Uint8Array {
    const chunk = this.bytes.slice(0, this.length)
    this.length = 0
    return chunk
  }

  private putByte(byte: number): void {
    if (this.length === this.bytes.length) {
      const larger = new Uint8Array(4 * this.length)
      larger.set(this.bytes)
      this.bytes = larger
    }
    this.bytes[this.length++] = byte
  }
}
