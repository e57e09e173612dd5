/** Library functions on doubles, called on the heap's own cells, with no `Tree` made for either side. */
import { standardTable } from "../../data/characters.js"
import { NIL, POISON, UNIT } from "../../machine/heap/addresses.js"
import type { Heap } from "../../machine/heap/heap.js"
import { type Kernel, UNUSUAL } from "../../machine/library/builtIn.js"

/** The ordinary case of a function of one double or a pair of them. It gives NaN where the function must decide. */
export type Compute = (x: number, y: number) => number | boolean

const SIZE = 8
const { codes, ids } = standardTable()
const bytes = new Uint8Array(SIZE)
const view = new DataView(bytes.buffer)

/** The double that a list of eight characters holds, or NaN. */
const doubleAt = (cells: Int32Array, list: number): number => {
  for (let at = 0; at < SIZE; at++, list = cells[list | 1]!) {
    const item = cells[list]!
    if (item >= POISON || codes[item >> 1]! < 0) return Number.NaN
    bytes[at] = codes[item >> 1]!
  }
  return list === NIL ? view.getFloat64(0, true) : Number.NaN
}

export const onDoubles = (arity: Kernel["arity"], compute: Compute): Kernel => ({
  arity,
  apply: ({ heap }, first, second) => applyToDoubles(heap, compute, first, second),
})

const applyToDoubles = (heap: Heap, compute: Compute, first: number, second: number): number => {
  const { cells, top } = heap
  const x = doubleAt(cells, first)
  const y = second === first ? x : doubleAt(cells, second)
  if (Number.isNaN(x) || Number.isNaN(y) || top > heap.end) return UNUSUAL
  const result = compute(x, y)
  if (typeof result === "boolean") return result ? UNIT : NIL
  if (Number.isNaN(result)) return UNUSUAL
  view.setFloat64(0, result, true)
  for (let at = 0; at < SIZE; at++) {
    cells[top + 2 * at] = 2 * ids[bytes[at]!]!
    cells[top + 2 * at + 1] = at + 1 < SIZE ? top + 2 * at + 2 : NIL
  }
  heap.top = top + 2 * SIZE
  return top
}
