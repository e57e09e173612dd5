/** Converts strings and bytes of any length to and from lists of characters. */
import { concat } from "../bytes/bytes.js"
import { encodePiece, pieceBytes, pieceStart, utf8Length } from "../bytes/utf8.js"
import type { MemoryOverflow } from "../errors/machine.js"
import { failWith, type Task } from "../scheduler/tasks.js"
import { bytesPerPair, type Settings } from "../services/Limits.js"
import { Cursor } from "../tree/cursor.js"
import type { Tree } from "../tree/pair.js"
import { Pacer, STRIDE, type Work } from "../tree/work.js"
import { type Builder, type Built, builderFor } from "./builder.js"
import type { CharacterTable } from "./characters.js"
import { overflow } from "./conversion.js"

/** Where a list has an item that is no character. */
export interface BadItem {
  readonly index: number
}

/** Builds the characters of some bytes, or of a string's UTF-8. */
export function* writeString(
  builder: Builder,
  text: string | Uint8Array,
  table: CharacterTable,
  pacer: Pacer,
): Work<Built> {
  let list = builder.small(0)
  for (let end = text.length, start = 0; end > 0; end = start) {
    if (typeof text === "string") {
      start = pieceStart(text, end)
      list = builder.string(pieceBytes, 0, encodePiece(text, start, end), table, list)
    } else {
      start = Math.max(end - STRIDE, 0)
      list = builder.string(text, start, end, table, list)
    }
    if (pacer.isDueAfter(end - start)) yield
  }
  return list
}

/** The list of the characters of some bytes, for a caller that has checked the limits. */
export function* stringing(bytes: Uint8Array, table: CharacterTable): Work<Tree> {
  const builder = builderFor(bytes.length)
  return builder.finish(yield* writeString(builder, bytes, table, new Pacer()))
}

/** Up to this length, a string that is sure to fit in the limit is not measured before it is converted. */
const UNMEASURED = 1 << 10

/** The list of the characters of some bytes, or of a string's UTF-8, if it fits in the memory limit. */
export function* encodeString(
  text: string | Uint8Array,
  table: CharacterTable,
  { memory }: Settings,
): Task<Tree, MemoryOverflow> {
  const pacer = new Pacer()
  const maxPairs = memory / bytesPerPair
  let pairs = text.length
  // A code unit of a string takes from one to three bytes.
  if (typeof text === "string" && pairs <= maxPairs && (pairs > UNMEASURED || 3 * pairs > maxPairs))
    pairs = yield* utf8Length(text, pacer)
  if (pairs > maxPairs) return yield* overflow()
  const builder = builderFor(pairs)
  return builder.finish(yield* writeString(builder, text, table, pacer))
}

/** {@link readString} collects codes here, and copies them out before it yields. */
const scratch = new Uint8Array(4 * STRIDE)

/** The codes of the list of characters at a cursor, in a buffer of their own. It moves the cursor. */
export function* readString(
  list: Cursor,
  { codes }: CharacterTable,
  pacer: Pacer,
): Work<Uint8Array | BadItem> {
  const chunks: Array<Uint8Array> = []
  for (let index = 0; ; ) {
    const count = list.readCharacters(codes, scratch, 0, scratch.length)
    index += count
    if (count < scratch.length && !list.isNil) return { index }
    chunks.push(scratch.slice(0, count))
    if (pacer.isDueAfter(count)) yield
    if (list.isNil) return concat(chunks)
  }
}

/** {@link readString} of a whole tree. */
export const spelling = (list: Tree, table: CharacterTable): Work<Uint8Array | BadItem> =>
  readString(Cursor.at(list), table, new Pacer())

/** The bytes of a list of characters, or the error that `invalid` makes of the index of an item that is no character. */
export function* decodeString<E>(
  list: Tree,
  table: CharacterTable,
  { memory }: Settings,
  invalid: (index: number) => E,
): Task<Uint8Array, E | MemoryOverflow> {
  const bytes = yield* spelling(list, table)
  if (!(bytes instanceof Uint8Array)) return yield* failWith(invalid(bytes.index))
  // The bytes are a small fraction of the list, which is in memory already, so they are counted afterwards.
  return bytes.length > memory ? yield* overflow() : bytes
}
