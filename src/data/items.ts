/** Items of one size in a contiguous array: the checks and inner loops behind Matrix.ts. */
import * as Effect from "effect/Effect"
import { InvalidValue } from "../errors/data.js"
import { MemoryOverflow } from "../errors/machine.js"
import { reserveBytes } from "../services/Limits.js"
import { standardTable } from "./characters.js"
import { join, length, type Tree } from "../tree/Tree.js"

export const isCount = (value: number): boolean => Number.isInteger(value) && value >= 0

/** A `DataView` has no elements but bytes. */
export const elementSize = (view: ArrayBufferView): number =>
  "BYTES_PER_ELEMENT" in view && typeof view.BYTES_PER_ELEMENT === "number" ? view.BYTES_PER_ELEMENT : 1

export const sizeFault = (size: number): string | undefined =>
  isCount(size) && size > 0 ? undefined : `${size} is not an item size`

/** Why an array cannot hold items of this size in these dimensions, if it cannot. */
export const dimensionFault = (
  view: ArrayBufferView,
  dimensions: ReadonlyArray<number>,
  size: number,
): string | undefined => {
  const fault = sizeFault(size)
  if (fault !== undefined) return fault
  const odd = dimensions.find((dimension) => !isCount(dimension))
  if (odd !== undefined) return `${odd} is not a number of items`
  const needed = dimensions.reduce((product, dimension) => product * dimension) * size
  return needed > view.byteLength
    ? `the items take ${needed} bytes, and the array has ${view.byteLength}`
    : undefined
}

/** The engine may refuse what the limit allows. */
export const allocate = (size: number): Effect.Effect<Uint8Array<ArrayBuffer>, MemoryOverflow> =>
  Effect.zipRight(
    reserveBytes(size),
    Effect.try({ try: () => new Uint8Array(size), catch: () => new MemoryOverflow({ limit: "memory" }) }),
  )

/** Writes the bytes of one item from `start`. It is a misfit if its length is not `size`. */
export const storeItem = (
  item: Tree,
  bytes: Uint8Array,
  start: number,
  size: number,
): "stored" | "misfit" | InvalidValue => {
  const table = standardTable()
  let rest = item
  for (let index = 0; index < size; index++) {
    if (rest === null) return "misfit"
    const code = table.codeOf(rest.head)
    if (code < 0) return length(item) === size ? new InvalidValue({ index }) : "misfit"
    bytes[start + index] = code
    rest = rest.tail
  }
  return rest === null ? "stored" : "misfit"
}

/** The list of `count` items, from the one at position `first`. */
export const listOfItems = (view: ArrayBufferView, first: number, count: number, size: number): Tree => {
  if (count === 0) return null
  const bytes = new Uint8Array(view.buffer, view.byteOffset + first * size, count * size)
  const { trees } = standardTable()
  let list: Tree = null
  for (let at = bytes.length; at > 0; ) {
    let item: Tree = null
    for (const start = at - size; at > start; ) item = join(trees[bytes[--at]!]!, item)
    list = join(item, list)
  }
  return list
}
