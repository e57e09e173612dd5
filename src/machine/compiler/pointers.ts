/**
 * Writes the code for `field` and `assign`, whose pointers are known when the code is generated and so can be unrolled.
 */
import { type Address, NIL, UNIT } from "../heap/addresses.js"
import { Trap } from "../heap/traps.js"
import type { Source } from "./source.js"
import { constant, type Value } from "./values.js"

/** The most pairs that a pointer may have and still be unrolled. */
const MAX_SIZE = 48

/** How many pairs a pointer has, counting only a little past `most`. */
const sizeOf = (cells: Int32Array, pointer: Address, most: number): number => {
  if (pointer === NIL || most < 0) return 0
  const size = 1 + sizeOf(cells, cells[pointer]!, most - 1)
  return size + sizeOf(cells, cells[pointer | 1]!, most - size)
}

/** Whether a pointer is small enough to unroll. The interpreter follows the others. */
export const isShort = (cells: Int32Array, pointer: Address): boolean =>
  sizeOf(cells, pointer, MAX_SIZE) <= MAX_SIZE

/** The parts of `x` that a pointer picks. If one is missing, the code returns `failure`. */
export const project = (source: Source, pointer: Address, x: Value, failure: Trap): Value => {
  const { cells } = source.heap
  const sides: Array<0 | 1> = []
  while ((cells[pointer] === NIL) !== (cells[pointer | 1] === NIL)) {
    sides.push(cells[pointer] === NIL ? 1 : 0)
    pointer = cells[pointer]! | cells[pointer | 1]!
  }
  const reached = source.follow(x, sides, failure)
  if (pointer === UNIT) return reached
  return source.pair(
    project(source, cells[pointer]!, reached, failure),
    project(source, cells[pointer | 1]!, reached, failure),
  )
}

/** A copy of `store` with `value` at the places that a pointer names. Where the store is nil, it grows. */
export const assign = (source: Source, pointer: Address, value: Value, store: Value): Value => {
  if (pointer === UNIT) return value
  const left = source.heap.cells[pointer]!
  const right = source.heap.cells[pointer | 1]!
  if (left !== NIL && right !== NIL) {
    const [first, second] = source.halves(value, Trap.InvalidDeconstruction)
    return assign(source, right, second, assign(source, left, first, store))
  }
  const grown = source.isPair(store)
    ? store
    : store.kind === "constant"
      ? constant(UNIT)
      : source.define(`${source.address(store)}||${UNIT}`)
  source.assumePair(grown)
  const [head, tail] = source.halves(grown, Trap.InvalidDeconstruction)
  return right === NIL
    ? source.pair(assign(source, left, value, head), tail)
    : source.pair(head, assign(source, right, value, tail))
}
