/** Reads one tree in the concrete syntax, within the limits. If the input holds no tree, it says why in words. */
import * as Effect from "effect/Effect"
import { encodePiece, pieceBytes, pieceEnd } from "../bytes/utf8.js"
import type { MemoryOverflow } from "../errors/machine.js"
import type { Task } from "../scheduler/tasks.js"
import { bytesPerPair, type Settings } from "../services/Limits.js"
import { HASH } from "./ascii.js"
import { Decoder, isData } from "./concreteSyntax.js"
import { convert, overflow } from "./conversion.js"
import type { Tree } from "../tree/Tree.js"
import { Pacer, type Work } from "../tree/work.js"

/** U+FEFF in UTF-8, which some editors put at the start of a file. */
export const BYTE_ORDER_MARK: ReadonlyArray<number> = [0xef, 0xbb, 0xbf]

function* buildWithin(decoder: Decoder, { memory }: Settings): Task<Tree, MemoryOverflow> {
  const tree = yield* decoder.build(memory / bytesPerPair)
  return tree === undefined ? yield* overflow() : tree
}

/** Builds the tree that a complete decoder has read, if it fits in the memory limit. */
export const buildTree = (decoder: Decoder): Effect.Effect<Tree, MemoryOverflow> =>
  convert((limits) => buildWithin(decoder, limits))

/** How many bytes are scanned between two chances for other work. */
export const SCAN_STRIDE: number = 1 << 17

/** Where and why some bytes are not a tree. */
export interface Fault {
  readonly offset: number
  readonly detail: string
}

/** Wraps a `Decoder`, to skip a leading byte-order mark and to count bytes, so that a fault can be located. */
export class TreeReader {
  readonly decoder: Decoder = new Decoder()
  /** How many bytes have been used. */
  offset = 0
  /** Whether {@link scanning} was given more than the reader used. */
  hasLeftOver = false
  /** How many bytes of a byte-order mark the input has begun with. */
  private markLength = 0
  /** The byte that broke the format, if one has. */
  private unexpected: number | undefined

  /** Whether more bytes could still complete the tree. */
  get wantsMore(): boolean {
    return this.unexpected === undefined && this.decoder.status === "incomplete"
  }

  /** Takes the next chunk, and gives back what follows the tree or begins at the fault. */
  push(chunk: Uint8Array): Uint8Array {
    let at = 0
    while (
      at < chunk.length &&
      this.inMark(this.offset + at) &&
      chunk[at] === BYTE_ORDER_MARK[this.markLength]
    ) {
      at++
      this.markLength++
    }
    if (at < chunk.length && this.markLength % BYTE_ORDER_MARK.length !== 0) {
      // The input began like a byte-order mark and is not one, so its very first byte was the fault.
      this.unexpected = BYTE_ORDER_MARK[0]
      this.offset = 0
      return chunk.subarray(at)
    }
    at += this.decoder.push(chunk.subarray(at))
    if (this.decoder.status === "invalid") this.unexpected = chunk[at]
    this.offset += at
    return chunk.subarray(at)
  }

  /** The tree, or the error that `invalid` makes of the reason why there is none. */
  finish<E>(invalid: (fault: Fault) => E): Effect.Effect<Tree, E | MemoryOverflow> {
    return this.decoder.status === "complete"
      ? buildTree(this.decoder)
      : Effect.fail(invalid({ offset: this.offset, detail: this.detail() }))
  }

  private inMark(offset: number): boolean {
    return offset === this.markLength && offset < BYTE_ORDER_MARK.length
  }

  private detail(): string {
    const { unexpected: byte, offset } = this
    if (byte === undefined) return this.decoder.started ? "the data end too soon" : "there are no data"
    if (offset === 0 && byte >= 0xfe) return "it is saved as UTF-16"
    if (byte === 0) return `unexpected null character at byte ${offset + 1}, as in UTF-16`
    // Blanks are allowed at the end of a line, so the decoder objects only at the next byte that is not one.
    if (byte === HASH || isData(byte)) return `unexpected blank before byte ${offset + 1}`
    const shown = byte > 32 && byte < 127 ? `\`${String.fromCharCode(byte)}'` : `character code ${byte}`
    return `unexpected ${shown} at byte ${offset + 1}`
  }
}

/** Starting on a piece of text takes about as long as visiting this many pairs. */
const PIECE_EFFORT = 16

/** Feeds some strings or bytes, end to end, to a new reader, until it has a tree or a fault or they run out. */
export function* scanning(pieces: ReadonlyArray<string | Uint8Array>): Work<TreeReader> {
  const reader = new TreeReader()
  const pacer = new Pacer()
  for (const piece of pieces) {
    for (let start = 0, end = 0; start < piece.length; start = end) {
      if (!reader.wantsMore) {
        reader.hasLeftOver = true
        return reader
      }
      const isString = typeof piece === "string"
      end = isString ? pieceEnd(piece, start) : start + SCAN_STRIDE
      const bytes = isString
        ? pieceBytes.subarray(0, encodePiece(piece, start, end))
        : piece.subarray(start, end)
      reader.hasLeftOver = reader.push(bytes).length > 0
      if (pacer.isDueAfter(bytes.length >> 2)) yield
    }
    if (pacer.isDueAfter(PIECE_EFFORT)) yield
  }
  return reader
}
