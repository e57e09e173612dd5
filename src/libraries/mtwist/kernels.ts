/**
 * The fast paths of the `mtwist` functions, which draw directly in the heap. Each takes the same numbers from `Random`
 * as the function in `library.ts`, so a seed gives the same results either way.
 */
import { generatorOf, type RandomGenerator } from "../../effectInternals/randomGenerator.js"
import { type Address, NIL, UNIT } from "../../machine/heap/addresses.js"
import { readDouble, writeDouble } from "../../machine/heap/doubles.js"
import type { Heap } from "../../machine/heap/heap.js"
import { type Kernel, type Site, UNUSUAL } from "../../machine/library/builtIn.js"
import { writeNatural } from "../../machine/heap/primitives.js"
import { readNatural } from "../inHeap.js"
import { isNormal } from "../math/ieee.js"
import { drawBelow } from "../random.js"
import { accumulate, indexAt, isProbability, isWeight } from "./weights.js"

type Draw = (site: Site, generator: RandomGenerator, argument: Address) => number

// Finding a generator costs as much as a draw, so the last one is kept.
let lastRandom: Site["random"] | undefined
let lastGenerator: RandomGenerator | undefined

/** Makes a kernel that declines unless the fiber's `Random` is Effect's own. */
const kernel = (draw: Draw): Kernel => ({
  arity: 1,
  apply: (site, argument) => {
    if (site.random !== lastRandom) lastGenerator = generatorOf((lastRandom = site.random))
    return lastGenerator === undefined ? UNUSUAL : draw(site, lastGenerator, argument)
  },
})

const isFull = (heap: Heap): boolean => heap.top > heap.end

/** `bern`: true with the given probability, or with 1/2 for nil. */
export const bernoulli: Kernel = kernel(({ heap }, generator, argument) => {
  const p = argument === NIL ? 0.5 : readDouble(heap.cells, argument)
  return !isProbability(p) ? UNUSUAL : generator.number() < p ? UNIT : NIL
})

/** `u_cont`: a double from 0 up to the given one, or up to 1 for nil. */
export const continuous: Kernel = kernel(({ heap }, generator, argument) => {
  const range = argument === NIL ? 1 : readDouble(heap.cells, argument)
  return !isNormal(range) || isFull(heap) ? UNUSUAL : writeDouble(heap, range * generator.number())
})

/** `u_disc`: a natural below the given one. */
export const discrete: Kernel = kernel(({ heap }, generator, argument) => {
  const bound = readNatural(heap.cells, argument)
  return bound <= 0 || isFull(heap) ? UNUSUAL : writeNatural(heap, drawBelow(generator, bound))
})

/** How many lists' tables are kept for each function. */
const MAX_TABLES = 256

/**
 * Makes a kernel that draws from a list. Programs draw from the same list many times, so the list is converted once to
 * a table, which is kept under its interned address until the next sweep.
 */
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

const itemsOf = (heap: Heap, list: Address): Int32Array => {
  const { cells } = heap
  let count = 0
  for (let rest = list; rest !== NIL; rest = cells[rest | 1]!) count++
  heap.charge(16 * count)
  const items = new Int32Array(count)
  for (let rest = list, at = 0; rest !== NIL; rest = cells[rest | 1]!) items[at++] = cells[rest]!
  return items
}

/** The running totals of some weights, or undefined if one is not a valid weight. */
const totalsOf = (cells: Int32Array, lists: Int32Array): Float64Array | undefined => {
  const weights = new Float64Array(lists.length)
  for (let at = 0; at < lists.length; at++)
    if (!isWeight((weights[at] = readDouble(cells, lists[at]!)))) return undefined
  return accumulate(weights)
}

/** `u_enum`: an item of a list. */
export const uniformItem: Kernel = fromTable(
  (_, items) => items,
  (_, items, uniform) => items[Math.floor(uniform * items.length)]!,
)

/** `w_disc`: an index into a list of weights. */
export const weightedIndex: Kernel = fromTable(totalsOf, (heap, totals, uniform) =>
  writeNatural(heap, indexAt(totals, uniform)),
)

/** `w_enum`: an outcome from a list of pairs of an outcome and its weight. */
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
