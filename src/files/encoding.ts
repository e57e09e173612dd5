/**
 * What is to be written, as bytes. All checks come first, so that a bad or oversized result writes nothing;
 * the chunks themselves are made as they are wanted.
 */
import * as Effect from "effect/Effect"
import { BACKSLASH, EXCLAMATION, HASH, LINE_FEED } from "../data/ascii.js"
import { bytesOfList, type CharacterTable } from "../data/characters.js"
import { currentTable } from "../data/characterTable.js"
import { encodeTree, reserveOutput } from "../data/encoder.js"
import { chunksOfLines, measuring } from "../data/lines.js"
import { locating } from "../data/packedForm.js"
import { length, type Pair, type Tree, unit } from "../tree/Tree.js"
import { InvalidOutputPreambleFormat, InvalidTextFormat, type MemoryOverflow } from "../errors/Errors.js"
import { Limits, reserveBytes } from "../services/Limits.js"
import { allocating, sliced } from "../scheduler/slicing.js"
import type { Version } from "../services/Version.js"

/** The ways in which a preamble and contents can fail to be a file. */
export type EncodingError = InvalidOutputPreambleFormat | InvalidTextFormat | MemoryOverflow

export interface EncodedFile {
  /** To be gone through once. */
  readonly chunks: Iterator<Uint8Array>
  readonly isScript?: boolean
}

/** A text file if the preamble is nil, and otherwise a data file. */
export const encodeFile = (
  preamble: Tree,
  contents: Tree,
): Effect.Effect<EncodedFile, EncodingError, Version> =>
  Effect.gen(function* () {
    const table = yield* currentTable
    if (preamble === null) return { chunks: yield* encodeText(contents, table) }
    const comments = preamble === unit ? new Uint8Array() : yield* encodePreamble(preamble, table)
    const data = yield* encodeTree(contents, comments.length)
    return { chunks: prepend(comments, data.chunks), isScript: comments[1] === EXCLAMATION }
  })

function* prepend(first: Uint8Array, rest: Iterable<Uint8Array>): Generator<Uint8Array, void> {
  if (first.length > 0) yield first
  yield* rest
}

const measure = (lines: Tree, table: CharacterTable, limit: number) =>
  sliced(function* () {
    const packed = yield* locating(lines)
    return { packed, size: yield* measuring(packed, table, limit) }
  })

const encodeText = (
  lines: Tree,
  table: CharacterTable,
): Effect.Effect<Iterator<Uint8Array>, InvalidTextFormat | MemoryOverflow> =>
  Effect.gen(function* () {
    const { packed, size } = yield* measure(lines, table, (yield* Limits).outputSize)
    if (typeof size !== "number") return yield* new InvalidTextFormat({ ...size, code: 3 })
    yield* reserveOutput(size)
    return chunksOfLines(packed, table, size)
  })

const encodePreamble = (
  preamble: Pair,
  table: CharacterTable,
): Effect.Effect<Uint8Array, InvalidOutputPreambleFormat | MemoryOverflow> =>
  Effect.gen(function* () {
    const { memory, outputSize } = yield* Limits
    const { size } = yield* measure(preamble, table, Math.min(memory, outputSize))
    if (typeof size !== "number") return yield* new InvalidOutputPreambleFormat({ line: size.line })
    yield* reserveOutput(size)
    yield* reserveBytes(size)
    // Room for a hash on each line, and a line break after the last.
    const comments = yield* allocating(() => new Uint8Array(size + length(preamble) + 1))
    let at = 0
    let continued = false
    for (let rest: Tree = preamble, line = 0; rest !== null; rest = rest.tail, line++) {
      const bytes = bytesOfList(rest.head, table)
      if ("index" in bytes || bytes.includes(LINE_FEED))
        return yield* new InvalidOutputPreambleFormat({ line })
      if (!continued) comments[at++] = HASH
      comments.set(bytes, at)
      at += bytes.length
      comments[at++] = LINE_FEED
      continued = bytes.at(-1) === BACKSLASH
      // A reader would take the first line of the data for more of the preamble.
      if (continued && rest.tail === null) return yield* new InvalidOutputPreambleFormat({ line })
    }
    return comments.subarray(0, at)
  })
