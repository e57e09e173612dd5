/** Text as a list of strings, to and from bytes. Nothing here allocates for each byte but the pairs. */
import { LINE_FEED } from "./ascii.js"
import type { CharacterTable } from "./characters.js"
import { fold, join, smallTrees, type Tree } from "./pair.js"

const CHUNK = 1 << 16

/** Bytes split at each 10, so that a last line break gives a last, empty line. No bytes give no lines. */
export const linesOfBytes = (bytes: Uint8Array, { trees }: CharacterTable): Tree => {
  if (bytes.length === 0) return null
  let lines: Tree = null
  let line: Tree = null
  for (let at = bytes.length - 1; at >= 0; at--) {
    const byte = bytes[at]!
    if (byte !== LINE_FEED) line = join(trees[byte]!, line)
    else {
      lines = join(line, lines)
      line = null
    }
  }
  return join(line, lines)
}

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
export const measureLines = (lines: Tree, table: CharacterTable, limit: number): number | Position => {
  let size = -1
  let budget = WALK_BUDGET
  for (let rest = lines, line = 0; rest !== null && size <= limit; rest = rest.tail, line++) {
    let index = 0
    for (let string = rest.head; string !== null; string = string.tail, index++) {
      if (table.codeOf(string.head) < 0) return { line, index }
    }
    size += index + 1
    if (size > budget) {
      const whole = sharedSize(lines)
      if (whole > limit) return whole
      budget = Number.POSITIVE_INFINITY
    }
  }
  return Math.max(size, 0)
}

type Extent = readonly [items: number, itemsOfItems: number]

const joinExtents = (head: Extent, tail: Extent): Extent => [tail[0] + 1, tail[1] + head[0]]

const smallExtent = (tree: Tree): Extent =>
  tree === null ? [0, 0] : joinExtents(smallExtent(tree.head), smallExtent(tree.tail))

/** The size of a text, at the cost of what it occupies rather than what it spells. */
const sharedSize = (lines: Tree): number => {
  const small = smallTrees.map(smallExtent)
  const [count, characters] = fold(lines, (id) => small[id]!, joinExtents)
  return characters + count - 1
}

/** The bytes of a list of strings, a chunk at a time, given the size that {@link measureLines} found. */
export function* chunksOfLines(
  lines: Tree,
  table: CharacterTable,
  size: number,
): Generator<Uint8Array, void> {
  if (lines === null) return
  const cursor: Cursor = { string: lines.head, later: lines.tail }
  for (let left = size; left > 0; left -= CHUNK)
    yield fill(new Uint8Array(Math.min(left, CHUNK)), cursor, table)
}

interface Cursor {
  string: Tree
  later: Tree
}

const fill = (chunk: Uint8Array, cursor: Cursor, table: CharacterTable): Uint8Array => {
  let { string, later } = cursor
  for (let at = 0; at < chunk.length; at++) {
    if (string !== null) {
      chunk[at] = table.codeOf(string.head)
      string = string.tail
    } else {
      chunk[at] = LINE_FEED
      string = later!.head
      later = later!.tail
    }
  }
  cursor.string = string
  cursor.later = later
  return chunk
}
