/** Library functions on doubles, called on the heap's own cells, with no `Tree` made for either side. */
import { NIL, UNIT } from "../../machine/heap/addresses.js"
import type { Heap } from "../../machine/heap/heap.js"
import { type Kernel, UNUSUAL } from "../../machine/library/builtIn.js"
import { readDouble, writeDouble } from "../inHeap.js"

/** The ordinary case of a function of one double or a pair of them. It gives NaN where the function must decide. */
export type Compute = (x: number, y: number) => number | boolean

export const onDoubles = (arity: Kernel["arity"], compute: Compute): Kernel => ({
  arity,
  apply: ({ heap }, first, second) => applyToDoubles(heap, compute, first, second),
})

const applyToDoubles = (heap: Heap, compute: Compute, first: number, second: number): number => {
  const { cells, top } = heap
  const x = readDouble(cells, first)
  const y = second === first ? x : readDouble(cells, second)
  if (Number.isNaN(x) || Number.isNaN(y) || top > heap.end) return UNUSUAL
  const result = compute(x, y)
  if (typeof result === "boolean") return result ? UNIT : NIL
  return Number.isNaN(result) ? UNUSUAL : writeDouble(heap, result)
}
