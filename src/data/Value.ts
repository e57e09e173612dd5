/**
 * Values of the host, such as doubles, as virtual code holds them: a list with one character for each
 * byte, always by today's character table.
 */
import * as Effect from "effect/Effect"
import { InvalidSize, InvalidValue, type MemoryOverflow, MissingValue } from "../errors/Errors.js"
import { standardTable } from "./characters.js"
import { decodeString, encodeString } from "./strings.js"
import type { Tree } from "../tree/Tree.js"

/**
 * The bytes of a value. They are the caller's own, and fill their buffer, so any typed array can view them.
 *
 * @example
 * const double = Effect.map(Value.valueOfList(list), (bytes) => new Float64Array(bytes.buffer)[0])
 */
export const valueOfList = (
  list: Tree,
): Effect.Effect<Uint8Array, MissingValue | InvalidValue | MemoryOverflow> =>
  list === null
    ? Effect.fail(new MissingValue())
    : decodeString(list, standardTable(), (index) => new InvalidValue({ index }))

/** The list for the first `size` bytes of a typed array or `DataView`, by default all. There must be one at least. */
export const listOfValue = (
  contents: ArrayBufferView,
  size: number = contents.byteLength,
): Effect.Effect<Tree, InvalidSize | MemoryOverflow> =>
  Number.isInteger(size) && size >= 1 && size <= contents.byteLength
    ? encodeString(new Uint8Array(contents.buffer, contents.byteOffset, size), standardTable())
    : Effect.fail(new InvalidSize({ size, available: contents.byteLength }))
