/**
 * Encodes a preamble and contents as the bytes of a file. Every check is made first, so that a bad or oversized result
 * writes nothing. The bytes of a large file are then made a chunk at a time, as the writer asks for them.
 */
import * as Effect from "effect/Effect"
import { concat } from "../bytes/bytes.js"
import { BACKSLASH, EXCLAMATION, HASH, LINE_FEED } from "../data/ascii.js"
import type { CharacterTable } from "../data/characters.js"
import { currentTable } from "../data/characterTable.js"
import { encodeTree, reserveOutput } from "../data/encoder.js"
import { chunksOfLines, measuring } from "../data/lines.js"
import { locating } from "../data/packedForm.js"
import type { Packed } from "../tree/packed.js"
import { type Pair, type Tree, unit } from "../tree/Tree.js"
import { STRIDE } from "../tree/work.js"
import { InvalidOutputPreambleFormat, InvalidTextFormat, type MemoryOverflow } from "../errors/Errors.js"
import { Limits, reserveBytes } from "../services/Limits.js"
import { sliced } from "../scheduler/slicing.js"
import { failWith, type Task } from "../scheduler/tasks.js"
import type { Version } from "../services/Version.js"

/** The ways in which a preamble and contents can fail to be a file. */
export type EncodingError = InvalidOutputPreambleFormat | InvalidTextFormat | MemoryOverflow

/** A file that has passed every check. */
export interface EncodedFile {
  /** Its bytes, which can be iterated only once. */
  readonly chunks: Iterator<Uint8Array>
  /** Whether it begins with `#!`. */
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

/** Packs a list of strings, and finds its size in bytes or else the position of an item that is no character. */
const measure = (lines: Tree, table: CharacterTable, limit: number, onChunk?: (chunk: Uint8Array) => void) =>
  sliced(function* () {
    const packed = yield* locating(lines)
    return { packed, size: yield* measuring(packed, table, limit, onChunk) }
  })

/** A text of up to this many bytes is kept from the pass that checks it. A longer one is spelt again as it is written. */
const LARGEST_KEPT = 1 << 25

/** A text of up to this many bytes is written in one piece, so that a short one costs one system call. */
const ONE_WRITE = 1 << 16

const encodeText = (
  lines: Tree,
  table: CharacterTable,
): Effect.Effect<Iterator<Uint8Array>, InvalidTextFormat | MemoryOverflow> =>
  Effect.gen(function* () {
    const { memory, outputSize } = yield* Limits
    const kept: Array<Uint8Array> = []
    let room = Math.min(memory, LARGEST_KEPT)
    const { packed, size } = yield* measure(lines, table, outputSize, (chunk) => {
      if ((room -= chunk.length) < 0) kept.length = 0
      else if (chunk.length > 0) kept.push(chunk)
    })
    if (typeof size !== "number") return yield* new InvalidTextFormat({ ...size, code: 3 })
    yield* reserveOutput(size)
    if (room < 0) return chunksOfLines(packed, table, size)
    return (size <= ONE_WRITE && kept.length > 1 ? [concat(kept)] : kept).values()
  })

const encodePreamble = (
  preamble: Pair,
  table: CharacterTable,
): Effect.Effect<Uint8Array, InvalidOutputPreambleFormat | MemoryOverflow> =>
  Effect.gen(function* () {
    const { memory, outputSize } = yield* Limits
    const { packed, size } = yield* measure(preamble, table, Math.min(memory, outputSize))
    if (typeof size !== "number") return yield* new InvalidOutputPreambleFormat({ line: size.line })
    yield* reserveOutput(size)
    yield* reserveBytes(size)
    return yield* sliced(() => commenting(packed, table, size))
  })

/** Writes the lines of a preamble, which are known to be text of `size` bytes, each with its hash and its line break. */
function* commenting(
  { cells, root }: Packed,
  { codes }: CharacterTable,
  size: number,
): Task<Uint8Array, InvalidOutputPreambleFormat> {
  // At worst every line is empty, and takes two bytes.
  const comments = new Uint8Array(2 * (size + 1))
  let at = 0
  let characters = 0
  let isContinued = false
  for (let lines = root, line = 0; lines !== 0; lines = cells[lines | 1]!, line++) {
    if (line % STRIDE === STRIDE - 1) yield
    if (!isContinued) comments[at++] = HASH
    let code = 0
    for (let string = cells[lines]!; string !== 0 && code !== LINE_FEED; string = cells[string | 1]!) {
      comments[at++] = code = codes[cells[string]! >> 1]!
      if (++characters % STRIDE === 0) yield
    }
    comments[at++] = LINE_FEED
    isContinued = code === BACKSLASH
    // After a last line that is continued, a reader would take the first line of the data for more of the preamble.
    if (code === LINE_FEED || (isContinued && cells[lines | 1] === 0))
      return yield* failWith(new InvalidOutputPreambleFormat({ line }))
  }
  return comments.subarray(0, at)
}
