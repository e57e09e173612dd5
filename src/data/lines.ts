/** Converts between the bytes of a text and the list of its lines, as a packed tree. */
import { LINE_FEED } from "./ascii.js"
import type { CharacterTable } from "./characters.js"
import { counting } from "./packedForm.js"
import { newExtendableCells, type Packed, Packer } from "../tree/packed.js"
import type { Tree } from "../tree/pair.js"
import { unpack } from "../tree/unpack.js"
import { STRIDE, type Work } from "../tree/work.js"

const CHUNK = 1 << 16

/**
 * Adds the characters for a range of bytes in front of `tail`, and returns the address. It needs room for a pair for
 * each byte.
 */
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

/**
 * Adds the list of the lines of some bytes, and returns its address. It needs room for a pair for each byte, and one more.
 * The bytes are split at each line feed, so a last line break gives a last, empty line. No bytes give no lines.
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

/** The list of the lines of some bytes, as {@link packLines} splits them. */
export function* splitting(bytes: Uint8Array, table: CharacterTable): Work<Tree> {
  const packer = new Packer(newExtendableCells(bytes.length + 1))
  return unpack({ cells: packer.cells, root: yield* packLines(packer, bytes, table) })
}

/** Where a list of strings has an item that is no character. */
export interface Position {
  readonly line: number
  readonly index: number
}

/**
 * A text of more bytes than this may be a few lines shared many times, so its size is worked out before the walk goes
 * on.
 */
const WALK_BUDGET = 1 << 25

/**
 * Checks a list of strings, and gives its size in bytes with one between lines, or the first bad item.
 * It stops early with some size above `limit` if the text is larger. `onChunk` is given the bytes on the way.
 */
export function* measuring(
  lines: Packed,
  table: CharacterTable,
  limit: number,
  onChunk?: (chunk: Uint8Array) => void,
): Work<number | Position> {
  const walk = startWalk(lines)
  let budget = WALK_BUDGET
  for (let room = 64; ; room = Math.min(8 * room, CHUNK)) {
    const [chunk, before] = [new Uint8Array(room), walk.size]
    if (!fill(chunk, lines.cells, walk, table)) return { line: walk.line, index: walk.size - walk.lineStart }
    onChunk?.(walk.size - before === room ? chunk : chunk.slice(0, walk.size - before))
    if ((walk.string === 0 && walk.later === 0) || walk.size > limit) return walk.size
    if (walk.size > budget) {
      const whole = yield* sharedSize(lines)
      if (whole > limit) return whole
      budget = Number.POSITIVE_INFINITY
    }
    if (room === CHUNK) yield
  }
}

/** How far a walk through a list of strings has come. */
interface Walk {
  /** The rest of the current string, and the strings after it. */
  string: number
  later: number
  /** The number of the current string, and how many bytes came before it. */
  line: number
  lineStart: number
  /** The bytes so far. */
  size: number
  /** What {@link prefetch} gave. It is stored only so that the engine does not optimise the reads away. */
  prefetched: number
}

const startWalk = ({ cells, root }: Packed): Walk => ({
  string: cells[root]!,
  later: cells[root | 1]!,
  line: 0,
  lineStart: 0,
  size: 0,
  prefetched: 0,
})

/**
 * Reads one word of each cache line in a range. In a result from the machine the lines run forwards in memory and their
 * characters backwards, a pattern that the processor cannot predict. Reading ahead in order halves the time of a walk.
 */
const prefetch = (cells: Int32Array, from: number, to: number): number => {
  let bits = 0
  for (let at = from; at < to; at += 16) bits |= cells[at]!
  return bits
}

/** Writes the next bytes until the chunk is full or the text ends. It gives false at an item that is no character. */
const fill = (chunk: Uint8Array, cells: Int32Array, walk: Walk, { codes }: CharacterTable): boolean => {
  let { string, later } = walk
  let at = 0
  walk.prefetched = prefetch(cells, string, Math.min(string + 2 * chunk.length, cells.length))
  for (; at < chunk.length; at++) {
    if (string !== 0) {
      const item = cells[string]! >> 1
      const code = item < codes.length ? codes[item]! : -1
      if (code < 0) break
      chunk[at] = code
      string = cells[string | 1]!
    } else if (later !== 0) {
      chunk[at] = LINE_FEED
      string = cells[later]!
      later = cells[later | 1]!
      walk.line++
      walk.lineStart = walk.size + at + 1
    } else break
  }
  walk.string = string
  walk.later = later
  walk.size += at
  return at === chunk.length || string === 0
}

/** The size of a text in bytes. It measures a shared line only once. */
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

/** The bytes of a list of strings, a chunk at a time, given the size that {@link measuring} found. */
export function* chunksOfLines(
  lines: Packed,
  table: CharacterTable,
  size: number,
): Generator<Uint8Array, void> {
  const walk = startWalk(lines)
  while (walk.size < size) {
    const chunk = new Uint8Array(Math.min(size - walk.size, CHUNK))
    fill(chunk, lines.cells, walk, table)
    yield chunk
  }
}
