/** Reading and writing through a pointer, in generated code. */
import { NIL, UNIT } from "../heap/addresses.js"
import { Trap } from "../heap/traps.js"
import type { Source } from "./source.js"
import { constant, type Value } from "./values.js"

/** The most nodes of a pointer that are written out. */
const MAX_SIZE = 48

const sizeOf = (cells: Int32Array, pointer: number, most: number): number => {
  if (pointer === NIL || most < 0) return 0
  const size = 1 + sizeOf(cells, cells[pointer]!, most - 1)
  return size + sizeOf(cells, cells[pointer | 1]!, most - size)
}

export const isShort = (cells: Int32Array, pointer: number): boolean =>
  sizeOf(cells, pointer, MAX_SIZE) <= MAX_SIZE

export const project = (source: Source, pointer: number, x: Value, failure: Trap): Value => {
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

export const assign = (source: Source, pointer: number, value: Value, store: Value): Value => {
  if (pointer === UNIT) return value
  const left = source.heap.cells[pointer]!
  const right = source.heap.cells[pointer | 1]!
  if (left !== NIL && right !== NIL) {
    const [first, second] = source.halves(value, Trap.InvalidDeconstruction)
    return assign(source, right, second, assign(source, left, first, store))
  }
  const grown = source.isPair(store)
    ? store
    : store.kind === "variable"
      ? source.define(`${store.name}===0?${UNIT}:${store.name}`)
      : constant(UNIT)
  source.assumePair(grown)
  const [head, tail] = source.halves(grown, Trap.InvalidDeconstruction)
  return right === NIL
    ? source.pair(assign(source, left, value, head), tail)
    : source.pair(head, assign(source, right, value, tail))
}
