/** Joins a list of strings into the bytes that a terminal would show, with CR LF between the strings. */
import { LONGEST_STRING } from "../bytes/bytes.js"
import type { MemoryOverflow } from "../errors/machine.js"
import { failWith, type Task } from "../scheduler/tasks.js"
import type { Settings } from "../services/Limits.js"
import { Cursor } from "../tree/cursor.js"
import type { Pair } from "../tree/pair.js"
import { Pacer, STRIDE, type Work } from "../tree/work.js"
import { LINE_FEED, RETURN } from "./ascii.js"
import type { CharacterTable } from "./characters.js"
import { overflow } from "./conversion.js"
import { measuring, type Position } from "./lines.js"
import { locating } from "./packedForm.js"

/** The joined bytes, or the error that `invalid` makes of the position of an item that is no character. */
export function* promptBytes<E>(
  strings: Pair,
  table: CharacterTable,
  { memory }: Settings,
  invalid: (position: Position) => E,
): Task<Uint8Array, E | MemoryOverflow> {
  const pacer = new Pacer()
  const limit = Math.min(memory, LONGEST_STRING)
  const measured = yield* measuring(yield* locating(strings), table, limit)
  if (typeof measured !== "number") return yield* failWith(invalid(measured))
  const lines = Cursor.at(strings)
  // `measuring` has counted one byte for each line break.
  const size = measured + (yield* lines.length(pacer)) - 1
  if (size > limit) return yield* overflow()

  const bytes = new Uint8Array(size)
  for (let at = 0; ; ) {
    for (const line = lines.head(); !line.isNil; ) {
      const from = at
      at = line.readCharacters(table.codes, bytes, from, from + STRIDE)
      if (pacer.isDueAfter(at - from)) yield
    }
    lines.advance()
    if (lines.isNil) return bytes
    bytes[at++] = RETURN
    bytes[at++] = LINE_FEED
    if (pacer.isDueAfter(2)) yield
  }
}

/** Which string, and which item of it, the joined byte at an offset came from. */
export function* positionInPrompt(strings: Pair, offset: number): Work<Position> {
  const pacer = new Pacer()
  const lines = Cursor.at(strings)
  for (let line = 0, index = offset; ; line++) {
    const length = yield* lines.head().length(pacer)
    lines.advance()
    if (index < length || lines.isNil) return { line, index }
    index -= length + 2
    if (pacer.isDueAfter(2)) yield
  }
}
