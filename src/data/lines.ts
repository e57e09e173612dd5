/** Text as a list of strings, to and from bytes, in packed form. */
import { LINE_FEED } from "./ascii.js"
import type { CharacterTable } from "./characters.js"
import { counting } from "./packedForm.js"
import { newCells, type Packed, Packer, SMALL_END } from "../tree/packed.js"
import type { Tree } from "../tree/pair.js"
import { unpack } from "../tree/unpack.js"
import { complete, STRIDE, type Work } from "../tree/work.js"

const CHUNK = 1 << 16

/** Adds the string of some bytes in front of `tail`, which takes a pair for each, and gives its address. */
export const packString = (
  packer: Packer,
  bytes: Uint8Array,
  from: number,
  to: number,
  { ids }: CharacterTable,
  tail: number = 0,
): number => {
  if (from === to) return tail
  // Only a string's last pair can be small, so the others need no check.
  let string = packer.pair(2 * ids[bytes[to - 1]!]!, tail)
  const { cells } = packer
  let { top } = packer
  for (let at = to - 2; at >= from; at--, top += 2) {
    cells[top] = 2 * ids[bytes[at]!]!
    cells[top | 1] = string
    string = top
  }
  packer.top = top
  return string
}

/** {@link packString} of all the bytes, however many. */
export function* packLongString(packer: Packer, bytes: Uint8Array, table: CharacterTable): Work<number> {
  let string = 0
  for (let to = bytes.length; to > 0; to -= 4 * STRIDE, yield)
    string = packString(packer, bytes, Math.max(to - 4 * STRIDE, 0), to, table, string)
  return string
}

/**
 * Adds the lines of some bytes, which take a pair for each and one more. They are split at each 10, so a last
 * line break gives a last, empty line. No bytes give no lines.
 */
export function* packLines(packer: Packer, bytes: Uint8Array, table: CharacterTable): Work<number> {
  if (bytes.length === 0) return 0
  let lines = 0
  let string = 0
  const prepend = (chunk: Uint8Array): void => {
    for (let to = chunk.length; ; ) {
      const from = to === 0 ? 0 : chunk.lastIndexOf(LINE_FEED, to - 1) + 1
      string = packString(packer, chunk, from, to, table, string)
      if (from === 0) return
      lines = packer.pair(string, lines)
      string = 0
      to = from - 1
    }
  }
  for (let to = bytes.length; to > 0; to -= 4 * STRIDE) {
    if (to < bytes.length) yield
    prepend(bytes.subarray(Math.max(to - 4 * STRIDE, 0), to))
  }
  return packer.pair(string, lines)
}

/** The tree of {@link packLines}. */
export function* splitting(bytes: Uint8Array, table: CharacterTable): Work<Tree> {
  const packer = new Packer(newCells(bytes.length + 1))
  return unpack({ cells: packer.cells, root: yield* packLines(packer, bytes, table) })
}

export const linesOfBytes = (bytes: Uint8Array, table: CharacterTable): Tree =>
  complete(splitting(bytes, table))

/** Where a list of strings has an item that is no character. */
export interface Position {
  readonly line: number
  readonly index: number
}

/** More characters than this are likely to be a few lines shared many times, and not worth walking unchecked. */
const WALK_BUDGET = 1 << 25

/**
 * Checks a list of strings, and gives its size in bytes with one between lines, or the first bad item.
 * It stops early with some size above `limit` if the text is larger.
 */
export function* measuring(lines: Packed, table: CharacterTable, limit: number): Work<number | Position> {
  const { cells, root } = lines
  const walk: Walk = { string: cells[root]!, later: cells[root | 1]!, line: 0, lineStart: 0, size: 0 }
  let budget = WALK_BUDGET
  for (;;) {
    if (!walkOn(cells, walk, table)) return { line: walk.line, index: walk.size - walk.lineStart }
    if ((walk.string === 0 && walk.later === 0) || walk.size > limit) return walk.size
    if (walk.size > budget) {
      const whole = yield* sharedSize(lines)
      if (whole > limit) return whole
      budget = Number.POSITIVE_INFINITY
    }
    yield
  }
}

/** {@link measuring}, with no pause. */
export const measureLines = (lines: Packed, table: CharacterTable, limit: number): number | Position =>
  complete(measuring(lines, table, limit))

interface Walk extends Cursor {
  line: number
  lineStart: number
  size: number
}

/** Goes one stride further. It gives false at an item that is no character. */
const walkOn = (cells: Int32Array, walk: Walk, { codes }: CharacterTable): boolean => {
  let { string, later, size } = walk
  let isText = true
  for (const stop = size + 4 * STRIDE; size < stop; size++) {
    if (string !== 0) {
      isText = cells[string]! < SMALL_END && codes[cells[string]! >> 1]! >= 0
      if (!isText) break
      string = cells[string | 1]!
    } else if (later !== 0) {
      string = cells[later]!
      later = cells[later | 1]!
      walk.line++
      walk.lineStart = size + 1
    } else break
  }
  Object.assign(walk, { string, later, size })
  return isText
}

/** The size of a text, at the cost of what it occupies rather than what it spells. */
function* sharedSize(lines: Packed): Work<number> {
  const { cells } = lines
  const lengths = yield* counting(lines, false)
  let size = -1
  for (let rest = lines.root, line = 1; rest !== 0; rest = cells[rest | 1]!, line++) {
    size += lengths[cells[rest]! >> 1]! + 1
    if (line % STRIDE === 0) yield
  }
  return size
}

/** The bytes of a list of strings, a chunk at a time, given the size that {@link measureLines} found. */
export function* chunksOfLines(
  { cells, root }: Packed,
  table: CharacterTable,
  size: number,
): Generator<Uint8Array, void> {
  const cursor: Cursor = { string: cells[root]!, later: cells[root | 1]! }
  for (let left = size; left > 0; left -= CHUNK)
    yield fill(new Uint8Array(Math.min(left, CHUNK)), cells, cursor, table)
}

interface Cursor {
  string: number
  later: number
}

const fill = (
  chunk: Uint8Array,
  cells: Int32Array,
  cursor: Cursor,
  { codes }: CharacterTable,
): Uint8Array => {
  let { string, later } = cursor
  for (let at = 0; at < chunk.length; at++) {
    if (string !== 0) {
      chunk[at] = codes[cells[string]! >> 1]!
      string = cells[string | 1]!
    } else {
      chunk[at] = LINE_FEED
      string = cells[later]!
      later = cells[later | 1]!
    }
  }
  cursor.string = string
  cursor.later = later
  return chunk
}
