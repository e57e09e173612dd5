/** Moves trees between JavaScript objects and the heap. */
import { Extraction } from "../../tree/extraction.js"
import { newCells, Packer } from "../../tree/packed.js"
import { isPacked, join, smallId, smallTrees, type Tree } from "../../tree/pair.js"
import { unpack } from "../../tree/unpack.js"
import type { Work } from "../../tree/work.js"
import { POISON } from "./addresses.js"
import type { Heap } from "./heap.js"

/** Trees of up to this many pairs, such as numbers, are quicker to copy than to search for sharing. */
const COPY_BUDGET = 1024

/** A young copy of a light tree, or -1 if the tree is not light or there is no room. */
export const copyIn = (heap: Heap, tree: Tree): number => {
  const first = heap.top
  const address = copyInUpTo(heap, tree, Math.min(heap.end, first + 2 * COPY_BUDGET))
  if (address < 0) heap.top = first
  return address
}

/** The recursion is no deeper than the budget. */
const copyInUpTo = (heap: Heap, list: Tree, end: number): number => {
  if (smallId(list) >= 0) return 2 * smallId(list)
  const { cells, top: start } = heap
  for (let rest = list!; heap.top < end && !isPacked(rest); rest = rest.tail!) {
    const address = heap.top
    heap.top += 2
    const item = smallId(rest.head)
    const head = item >= 0 ? 2 * item : copyInUpTo(heap, rest.head, end)
    if (head < 0) break
    const last = smallId(rest.tail)
    cells[address] = head
    cells[address | 1] = last >= 0 ? 2 * last : heap.top
    if (last >= 0) return start
  }
  return -1
}

/** The tree at an address, if it is light and takes no more than `maxPairs` objects. */
export const copyOut = ({ cells }: Heap, root: number, maxPairs: number): Tree | undefined =>
  budgetLeft(cells, root, maxPairs < COPY_BUDGET ? maxPairs | 0 : COPY_BUDGET) < 0
    ? undefined
    : copyOfLight(cells, root, 0)

/** The tree at an address, or undefined if it takes more than `maxPairs` objects. */
export function* extract(heap: Heap, root: number, maxPairs: number): Work<Tree | undefined> {
  const light = copyOut(heap, root, maxPairs)
  if (light !== undefined) return light
  const { cells, young, oldTop, top } = heap
  // Pages that are never touched cost nothing, so the array can allow for the worst.
  const packer = new Packer(newCells(Math.min((oldTop + top - young) / 2, Math.floor(maxPairs))))
  const extraction = new Extraction({ cells, end: top, gapStart: oldTop, gapEnd: young }, packer)
  if (!(yield* extraction.copy(root))) return undefined
  return unpack({ cells: packer.cells, root: extraction.addressOf(root) })
}

/** What is left of a budget after a pair for each that a tree spells, apart from small trees; or -1. */
const budgetLeft = (cells: Int32Array, address: number, budget: number): number => {
  for (; address >= POISON && budget >= 0; address = cells[address | 1]!) {
    budget = cells[address]! < POISON ? budget - 1 : budgetLeft(cells, cells[address]!, budget - 1)
  }
  return budget
}

/** The heads of the lists that `copyOfLight` is part of the way along, above `base`. */
const heads = new Int32Array(COPY_BUDGET)

const copyOfLight = (cells: Int32Array, list: number, base: number): Tree => {
  let top = base
  for (; list >= POISON; list = cells[list | 1]!) heads[top++] = cells[list]!
  let tree: Tree = smallTrees[list >> 1]!
  while (top > base) {
    const head = heads[--top]!
    tree = join(head < POISON ? smallTrees[head >> 1]! : copyOfLight(cells, head, top), tree)
  }
  return tree
}
