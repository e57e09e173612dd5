/** Reading one tree in the concrete syntax within the limits, with the cause in words if it is not there. */
import * as Effect from "effect/Effect"
import { MemoryOverflow } from "../errors/Errors.js"
import { bytesPerPair, Limits } from "../services/Limits.js"
import { sliced } from "../scheduler/slicing.js"
import { HASH } from "./ascii.js"
import { Decoder, isData } from "./concreteSyntax.js"
import type { Tree } from "../tree/Tree.js"
import type { Work } from "../tree/work.js"
import { toBytes } from "../bytes/bytes.js"

export const BYTE_ORDER_MARK: ReadonlyArray<number> = [0xef, 0xbb, 0xbf]

/** Builds the tree that a complete decoder has read, if it fits in the memory limit. */
export const buildTree = (decoder: Decoder): Effect.Effect<Tree, MemoryOverflow> =>
  Limits.pipe(
    Effect.flatMap(({ memory }) => sliced(() => decoder.build(memory / bytesPerPair))),
    Effect.flatMap((tree) =>
      tree === undefined ? Effect.fail(new MemoryOverflow({ limit: "memory" })) : Effect.succeed(tree),
    ),
  )

/** How many bytes are scanned between two chances for other work. */
export const SCAN_STRIDE: number = 1 << 17

/** Where and why some bytes are not a tree. */
export interface Fault {
  readonly offset: number
  readonly detail: string
}

/** A decoder that also passes over a byte-order mark, and keeps track of where it is. */
export class TreeReader {
  readonly decoder: Decoder = new Decoder()
  /** How many bytes have been used. */
  offset = 0
  private markLength = 0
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
      // What began as a mark is not one, so its first byte was the fault.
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
    // The decoder allows blanks until it sees that the line goes on.
    if (byte === HASH || isData(byte)) return `unexpected blank before byte ${offset + 1}`
    const shown = byte > 32 && byte < 127 ? `\`${String.fromCharCode(byte)}'` : `character code ${byte}`
    return `unexpected ${shown} at byte ${offset + 1}`
  }
}

/** A reader that has been through some strings, end to end, as far as it wanted to. */
export function* scanning(pieces: ReadonlyArray<string | Uint8Array>): Work<TreeReader> {
  const reader = new TreeReader()
  for (const piece of pieces) {
    const bytes = toBytes(piece)
    for (let at = 0; at < bytes.length && reader.wantsMore; at += SCAN_STRIDE) {
      if (at > 0) yield
      reader.push(bytes.subarray(at, at + SCAN_STRIDE))
    }
  }
  return reader
}
