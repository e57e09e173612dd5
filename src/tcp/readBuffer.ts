/**
 * Bytes that have been read from the network but not yet consumed.
 *
 * They lie in a slab that is only ever appended to, so a receive can give a view without copying, and the view never
 * changes. When the slab is full, the unconsumed bytes move to a new one.
 */
import type { ClosedReason } from "./errors.js"
import type { Descriptor } from "./network.js"

const LF = 10
const CR = 13

const SMALLEST_SLAB = 4096
/** Only a receive that needs more bytes than this at once gets a larger slab, and only for as long as it needs it. */
const LARGEST_SLAB = 256 * 1024

/** Whether any of a word's four bytes is below 14, as LF and CR are. */
const mayHoldLineEnd = (word: number): boolean => ((word - 0x0e0e0e0e) & ~word & 0x80808080) !== 0

/** One client's buffer. The unconsumed bytes are those of the slab from `start` up to `end`. */
export class ReadBuffer {
  private memory = new ArrayBuffer(0)
  private slab = new Uint8Array(this.memory)
  private words = new DataView(this.memory)
  private start = 0
  private end = 0
  /** How many unconsumed bytes are known to hold no LF, so that a long line is searched only once. */
  private searched = 0
  /** How many CRs are among the searched bytes. */
  private returns = 0
  /** The largest read into this slab. It sizes the next, so a quiet connection keeps little memory. */
  private largestRead = 0
  /** Whether the slab is larger than `LARGEST_SLAB`. */
  private isOversized = false
  /** Whether the last read left room over, so that another would probably find nothing. */
  drained = false

  get size(): number {
    return this.end - this.start
  }

  /** Appends what the descriptor gives, and passes on its result. */
  fill(descriptor: Descriptor): number | ClosedReason {
    let uncleared = false
    if (this.end === this.slab.length) {
      const usual = Math.min(Math.max(4 * this.largestRead, SMALLEST_SLAB), LARGEST_SLAB)
      uncleared = 2 * this.size <= usual
      this.moveTo(uncleared ? descriptor.allocate(usual) : new ArrayBuffer(2 * this.size), 0)
    }
    const room = Math.min(this.slab.length - this.end, LARGEST_SLAB)
    const count = descriptor.read(this.slab, this.end, room)
    if (typeof count === "number") {
      this.end += count
      this.drained = count < room
      if (count > this.largestRead) this.largestRead = count
    }
    // A caller can reach the whole slab through a view's `buffer`, so what the read did not fill must be cleared.
    // Clearing after the read, not before, costs nothing in a bulk transfer, where each read fills its slab.
    if (uncleared) this.slab.fill(0, this.end)
    return count
  }

  /** The number of bytes before the first LF, or -1 if there is none yet. */
  findLineFeed(): number {
    const { slab, words, start, end } = this
    let at = start + this.searched
    for (; at < end; at++) {
      while (at + 4 < end && !mayHoldLineEnd(words.getInt32(at, true))) at += 4
      const byte = slab[at]
      if (byte === LF) break
      if (byte === CR) this.returns++
    }
    this.searched = at - start
    return at < end ? at - start : -1
  }

  /** The length of the first `count` bytes, less a CR at their end. */
  trimmedLength(count: number): number {
    return count > 0 && this.slab[this.start + count - 1] === CR ? count - 1 : count
  }

  /** Consumes `count` bytes, and gives a view of them. */
  take(count: number): Uint8Array {
    const bytes = new Uint8Array(this.memory, this.start, count)
    this.skip(count)
    return bytes
  }

  /** Consumes `count` bytes that `findLineFeed` has passed, and `ending` more. Gives the first without CRs. */
  takeText(count: number, ending: number): Uint8Array {
    const length = this.trimmedLength(count)
    const bytes = new Uint8Array(this.memory, this.start, length)
    const plain = this.returns === count - length
    this.skip(count + ending)
    return plain ? bytes : withoutReturns(bytes)
  }

  /** Makes bytes the next to be consumed. Those that were just taken need no copying. */
  putBack(bytes: Uint8Array): void {
    if (bytes.buffer !== this.memory || bytes.byteOffset + bytes.length !== this.start) {
      this.moveTo(new ArrayBuffer(bytes.length + this.size), bytes.length)
      this.slab.set(bytes)
    }
    this.skip(-bytes.length)
  }

  /** Drops the unconsumed bytes, and the slab. */
  clear(): void {
    this.skip(this.size)
    this.moveTo(new ArrayBuffer(0), 0)
  }

  private skip(count: number): void {
    this.start += count
    this.searched = 0
    this.returns = 0
    if (this.isOversized) this.shrinkIfMostlyEmpty()
  }

  private shrinkIfMostlyEmpty(): void {
    if (4 * this.size < this.slab.length) this.moveTo(new ArrayBuffer(this.size), 0)
  }

  private moveTo(memory: ArrayBuffer, offset: number): void {
    const unconsumed = this.slab.subarray(this.start, this.end)
    this.memory = memory
    this.slab = new Uint8Array(this.memory)
    this.words = new DataView(this.memory)
    this.slab.set(unconsumed, offset)
    this.start = offset
    this.end = offset + unconsumed.length
    this.largestRead = 0
    this.isOversized = this.slab.length > LARGEST_SLAB
  }
}

/** A copy without CRs. `filter` would gather the bytes in an array of numbers first, which a huge line overflows. */
const withoutReturns = (bytes: Uint8Array): Uint8Array => {
  const kept = new Uint8Array(bytes.length)
  let length = 0
  for (const byte of bytes) if (byte !== CR) kept[length++] = byte
  return kept.subarray(0, length)
}
