/**
 * Values of the host, such as doubles, as virtual code holds them: a list with one character for each byte. The characters
 * come from the standard table, whatever version is emulated.
 */
import * as Effect from "effect/Effect"
import { InvalidSize, InvalidValue, MissingValue } from "../errors/data.js"
import type { MemoryOverflow } from "../errors/machine.js"
import type { Tree } from "../tree/Tree.js"
import { standardTable } from "./characters.js"
import { convert } from "./conversion.js"
import { decodeString, encodeString } from "./strings.js"

const notAValue = (index: number): InvalidValue => new InvalidValue({ index })

/**
 * The bytes of a value. They are a new copy and fill their buffer, so any typed array can view them.
 *
 * @example
 * ```ts
 * import { type Tree, Value } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const doubleOf = (list: Tree.Tree) =>
 *   Effect.map(Value.valueOfList(list), (bytes) => new Float64Array(bytes.buffer)[0])
 * ```
 */
export const valueOfList = (
  list: Tree,
): Effect.Effect<Uint8Array, MissingValue | InvalidValue | MemoryOverflow> =>
  list === null
    ? Effect.fail(new MissingValue())
    : convert((limits) => decodeString(list, standardTable(), limits, notAValue))

/**
 * The list for the first `size` bytes of a typed array or `DataView`, by default all of them. There must be at least one.
 *
 * @example
 * ```ts
 * import { Value } from "avram-effect"
 *
 * const pi = Value.listOfValue(Float64Array.of(Math.PI)) // a list of eight characters
 * ```
 */
export const listOfValue = (
  contents: ArrayBufferView,
  size: number = contents.byteLength,
): Effect.Effect<Tree, InvalidSize | MemoryOverflow> => {
  if (!(Number.isInteger(size) && size >= 1 && size <= contents.byteLength))
    return Effect.fail(new InvalidSize({ size, available: contents.byteLength }))
  const bytes = new Uint8Array(contents.buffer, contents.byteOffset, size)
  return convert((limits) => encodeString(bytes, standardTable(), limits))
}
