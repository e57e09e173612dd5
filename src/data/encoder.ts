/** Writes the concrete syntax, which `concreteSyntax.ts` describes. */
import * as Effect from "effect/Effect"
import { MemoryOverflow } from "../errors/machine.js"
import { Limits, reserveBytes } from "../services/Limits.js"
import { sliced } from "../scheduler/slicing.js"
import type { Packed } from "../tree/packed.js"
import type { Tree } from "../tree/pair.js"
import { LINE_FEED } from "./ascii.js"
import { OFFSET } from "./concreteSyntax.js"
import { locating, weighing } from "./packedForm.js"

const LINE_WIDTH = 79
const LINES_PER_CHUNK = 1024

/** Fails unless this many bytes fit in the `outputSize` limit. */
export const reserveOutput = (size: number): Effect.Effect<void, MemoryOverflow> =>
  Effect.flatMap(Limits, ({ outputSize }) =>
    size <= outputSize ? Effect.void : Effect.fail(new MemoryOverflow({ limit: "outputSize" })),
  )

/** The text of a tree. */
export interface Encoded {
  /** How many bytes the chunks have in all. */
  readonly size: number
  /** Each chunk is made when it is asked for, and they can be gone through only once. */
  readonly chunks: IterableIterator<Uint8Array>
}

/** A tree's text, if it fits in the limits after `written` other bytes. */
export const encodeTree = (tree: Tree, written = 0): Effect.Effect<Encoded, MemoryOverflow> =>
  Effect.gen(function* () {
    const { packed, pairs } = yield* sliced(function* () {
      const packed = yield* locating(tree)
      return { packed, pairs: yield* weighing(packed) }
    })
    const characters = Math.ceil((2 * pairs + 1) / 6)
    const lines = Math.floor(characters / LINE_WIDTH) + 1
    yield* reserveOutput(written + characters + lines)
    // The encoder's queue holds one level of the tree, which is at most half of the pairs, in 4 bytes each with room to double.
    yield* reserveBytes(4 * pairs)
    return { size: characters + lines, chunks: encode(packed, Math.min(lines, LINES_PER_CHUNK)) }
  })

/** A tree's text, wrapped as the C avram wraps it, with a last line break. It knows no limits. */
export function* encode(tree: Packed, linesPerChunk: number = 16): Generator<Uint8Array, void> {
  const encoder = new Encoder(tree)
  while (!encoder.isDone) yield encoder.take(linesPerChunk)
}

/** A breadth-first traversal that can be stopped after any line of output. */
class Encoder {
  isDone = false
  private readonly cells: Int32Array
  /** A circular queue of the pairs whose heads and tails are still to be written. */
  private queue = new Int32Array(1024)
  private first = 0
  private count: number
  /** A bit left over for the next character. Three pairs give six bits, and the root's own bit shifts them all by one. */
  private carried: number

  constructor({ cells, root }: Packed) {
    this.cells = cells
    this.queue[0] = root
    this.count = this.carried = root === 0 ? 0 : 1
  }

  /** The next lines of text, up to so many. */
  take(lines: number): Uint8Array {
    const bytes = new Uint8Array(lines * (LINE_WIDTH + 1) + 1)
    let length = 0
    while (length + 1 < bytes.length && !this.isDone) {
      if (this.count + 3 * LINE_WIDTH + 2 > this.queue.length) this.enlarge()
      const width = this.writeLine(bytes, length)
      length += width
      bytes[length++] = LINE_FEED
      if (this.isDone && width === LINE_WIDTH) bytes[length++] = LINE_FEED
    }
    return bytes.subarray(0, length)
  }

  /** Writes the characters of one line, and returns how many there were. */
  private writeLine(bytes: Uint8Array, start: number): number {
    const { cells, queue } = this
    const mask = queue.length - 1
    let { first, count, carried } = this
    let width = 0
    while (width < LINE_WIDTH && !this.isDone) {
      let bits = carried
      let pairs = 0
      for (; pairs < 3 && count > 0; pairs++) {
        const pair = queue[first]!
        first = (first + 1) & mask
        count--
        for (let side = 0; side < 2; side++) {
          const half = cells[pair | side]!
          // Nil is written to the queue too, and then overwritten. That avoids a branch, which would be unpredictable.
          const isPair = -half >>> 31
          queue[(first + count) & mask] = half
          count += isPair
          bits = (bits << 1) | isPair
        }
      }
      bits <<= 2 * (3 - pairs)
      bytes[start + width++] = OFFSET + (bits >> 1)
      carried = bits & 1
      if (pairs < 3) this.isDone = true
    }
    this.first = first
    this.count = count
    this.carried = carried
    return width
  }

  private enlarge(): void {
    const larger = new Int32Array(2 * this.queue.length)
    larger.set(this.queue.subarray(this.first))
    larger.set(this.queue.subarray(0, this.first), this.queue.length - this.first)
    this.queue = larger
    this.first = 0
  }
}
