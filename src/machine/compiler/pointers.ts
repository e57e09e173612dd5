/**
 * Writes the JavaScript that follows a pointer: `project` for the `field` combinator and the others that pick parts of
 * their argument, and `assign` for the `assign` combinator.
 *
 * A pointer is not a memory address but a tree that describes paths into another tree. `(nil,nil)`, whose address is
 * `UNIT`, means the whole tree. `(p,nil)` means `p` within the head, `(nil,p)` means `p` within the tail, and `(p,q)`
 * means both `p` and `q`. A pointer is part of the program, so it is read now, from the heap's `cells`, and the code
 * that is written has no loop. The trees that it is used on are known only as symbolic `Value`s (`values.ts`), and
 * `Source` (`source.ts`) collects the code.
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

/**
 * Writes the code to pick the parts of `x` that a pointer names, and gives them, paired up as the pointer branches. If
 * a part is missing, the code returns the exception `failure`.
 */
export const project = (source: Source, pointer: Address, x: Value, failure: Trap): Value => {
  const { cells } = source.heap
  // Gather the path up to the pointer's end or its first branch, with 0 for a head and 1 for a tail.
  const sides: Array<0 | 1> = []
  while ((cells[pointer] === NIL) !== (cells[pointer | 1] === NIL)) {
    sides.push(cells[pointer] === NIL ? 1 : 0)
    // One half is nil, which is 0, so `|` gives the other.
    pointer = cells[pointer]! | cells[pointer | 1]!
  }
  const reached = source.follow(x, sides, failure)
  if (pointer === UNIT) return reached
  return source.pair(
    project(source, cells[pointer]!, reached, failure),
    project(source, cells[pointer | 1]!, reached, failure),
  )
}

/**
 * Writes the code to copy the tree `store` with `value` at the place that a pointer names. Where the pointer branches,
 * the head of `value` goes to the first place and its tail to the second.
 */
export const assign = (source: Source, pointer: Address, value: Value, store: Value): Value => {
  if (pointer === UNIT) return value
  const left = source.heap.cells[pointer]!
  const right = source.heap.cells[pointer | 1]!
  if (left !== NIL && right !== NIL) {
    const [first, second] = source.halves(value, Trap.InvalidDeconstruction)
    return assign(source, right, second, assign(source, left, first, store))
  }
  // A store that is nil grows into `(nil,nil)`. Whether a constant is a pair is always known, so one that fails the
  // first test is nil. Any other store is tested when the code runs.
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
