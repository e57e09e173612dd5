/** The fast path of the `math` functions, which works on the heap's own cells and makes no `Tree`. */
import { type Address, NIL, UNIT } from "../../machine/heap/addresses.js"
import { readDouble, writeDouble } from "../../machine/heap/doubles.js"
import type { Heap } from "../../machine/heap/heap.js"
import { type Arithmetic, type Kernel, UNUSUAL } from "../../machine/library/builtIn.js"

/** The kernel of a function of one double, or of a pair of them. */
export const onDoubles = (arity: Kernel["arity"], arithmetic: Arithmetic): Kernel => ({
  arity,
  arithmetic,
  apply: ({ heap }, first, second) => applyToDoubles(heap, arithmetic, first, second),
})

const applyToDoubles = (heap: Heap, { compute }: Arithmetic, first: Address, second: Address): number => {
  const { cells, top } = heap
  const x = readDouble(cells, first)
  const y = second === first ? x : readDouble(cells, second)
  if (Number.isNaN(x) || Number.isNaN(y) || top > heap.end) return UNUSUAL
  const result = compute(x, y)
  if (typeof result === "boolean") return result ? UNIT : NIL
  return Number.isNaN(result) ? UNUSUAL : writeDouble(heap, result)
}
