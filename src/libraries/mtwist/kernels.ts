/** The ordinary draws, made in the heap. They take the same numbers from `Random` as the functions do. */
import type { PCGRandom } from "effect/Utils"
import { NIL, UNIT } from "../../machine/heap/addresses.js"
import { readDouble, writeDouble } from "../../machine/heap/doubles.js"
import type { Heap } from "../../machine/heap/heap.js"
import { type Kernel, type Site, UNUSUAL } from "../../machine/library/builtIn.js"
import { writeNatural } from "../../machine/heap/primitives.js"
import { readNatural } from "../inHeap.js"
import { isNormal } from "../math/ieee.js"
import { drawBelow, generatorOf } from "../random.js"
import { accumulate, indexAt, isProbability, isWeight } from "./weights.js"

type Draw = (site: Site, generator: PCGRandom, argument: number) => number

let lastRandom: Site["random"] | undefined
let lastGenerator: PCGRandom | undefined

const kernel = (draw: Draw): Kernel => ({
  arity: 1,
  apply: (site, argument) => {
    if (site.random !== lastRandom) lastGenerator = generatorOf((lastRandom = site.random))
    return lastGenerator === undefined ? UNUSUAL : draw(site, lastGenerator, argument)
  },
})

const isFull = (heap: Heap): boolean => heap.top > heap.end

export const bernoulli: Kernel = kernel(({ heap }, generator, argument) => {
  const p = argument === NIL ? 0.5 : readDouble(heap.cells, argument)
  return !isProbability(p) ? UNUSUAL : generator.number() < p ? UNIT : NIL
})

export const continuous: Kernel = kernel(({ heap }, generator, argument) => {
  const range = argument === NIL ? 1 : readDouble(heap.cells, argument)
  return !isNormal(range) || isFull(heap) ? UNUSUAL : writeDouble(heap, range * generator.number())
})

export const discrete: Kernel = kernel(({ heap }, generator, argument) => {
  const bound = readNatural(heap.cells, argument)
  return bound <= 0 || isFull(heap) ? UNUSUAL : writeNatural(heap, drawBelow(generator, bound))
})

/** How many lists' tables are kept for each function. */
const MAX_TABLES = 256

/** Draws from a list through a table, which is kept under the list's old address. */
const fromTable = <Table>(
  tabulate: (cells: Int32Array, items: Int32Array) => Table | undefined,
  draw: (heap: Heap, table: Table, uniform: number) => number,
): Kernel => {
  const tablesAt = new WeakMap<object, Map<number, Table>>()
  return kernel((site, generator, argument) => {
    const { heap } = site
    if (argument === NIL || isFull(heap)) return UNUSUAL
    const list = heap.intern(argument)
    if (list < 0) return list
    let tables = tablesAt.get(site.sweepToken)
    let table = tables?.get(list)
    if (table === undefined) {
      table = tabulate(heap.cells, itemsOf(heap, list))
      if (table === undefined) return UNUSUAL
      if (tables === undefined || tables.size === MAX_TABLES)
        tablesAt.set(site.sweepToken, (tables = new Map()))
      tables.set(list, table)
    }
    return draw(heap, table, generator.number())
  })
}

const itemsOf = (heap: Heap, list: number): Int32Array => {
  const { cells } = heap
  let count = 0
  for (let rest = list; rest !== NIL; rest = cells[rest | 1]!) count++
  heap.charge(16 * count)
  const items = new Int32Array(count)
  for (let rest = list, at = 0; rest !== NIL; rest = cells[rest | 1]!) items[at++] = cells[rest]!
  return items
}

const totalsOf = (cells: Int32Array, lists: Int32Array): Float64Array | undefined => {
  const weights = new Float64Array(lists.length)
  for (let at = 0; at < lists.length; at++)
    if (!isWeight((weights[at] = readDouble(cells, lists[at]!)))) return undefined
  return accumulate(weights)
}

export const uniformItem: Kernel = fromTable(
  (_, items) => items,
  (_, items, uniform) => items[Math.floor(uniform * items.length)]!,
)

export const weightedIndex: Kernel = fromTable(totalsOf, (heap, totals, uniform) =>
  writeNatural(heap, indexAt(totals, uniform)),
)

export const weightedItem: Kernel = fromTable(
  (cells, pairs) => {
    const totals = totalsOf(
      cells,
      pairs.map((pair) => cells[pair | 1]!),
    )
    return totals && { pairs, totals }
  },
  ({ cells }, { pairs, totals }, uniform) => cells[pairs[indexAt(totals, uniform)]!]!,
)
