/**
 * Copies trees between the public `Tree`, which is made of objects, and the heap (`heap.ts`), where a tree is an
 * address and a pair is a cell of two words: the head at `cells[a]` and the tail at `cells[a | 1]`.
 *
 * The small trees, those of at most seven pairs, are never copied. Both sides have them all: a small tree's address is
 * twice its id, and is below `POISON`, which equals `SMALL_END`.
 *
 * A tree is called light here if it has few pairs even when shared ones are counted each time. Such a tree, a number
 * for example, is copied by plain recursion. Any other leaves the heap in packed form (`tree/packed.ts`), which is one
 * array laid out like the heap.
 */
import { Extraction } from "../../tree/extraction.js"
import { newCells, type Packed, Packer, SMALL_END, trimmed } from "../../tree/packed.js"
import { isPacked, join, smallId, smallTrees, type Tree } from "../../tree/pair.js"
import { unpack } from "../../tree/unpack.js"
import type { Work } from "../../tree/work.js"
import { type Address, POISON } from "./addresses.js"
import type { Heap } from "./heap.js"

/** The most pairs that a light tree has, apart from those of small trees. */
const COPY_BUDGET = 1024

/**
 * A tree of up to this many pairs is packed without its sharing, since finding that needs tables as large as the heap.
 */
const MODEST = 1 << 15

/** Copies a light tree to the top of the heap, and gives its address, or -1 if it is not light or there is no room. */
export const copyIn = (heap: Heap, tree: Tree): number => {
  const first = heap.top
  const address = copyInUpTo(heap, tree, Math.min(heap.end, first + 2 * COPY_BUDGET))
  if (address < 0) heap.top = first
  return address
}

/**
 * Copies a tree, by looping along its tails and recurring on its heads. It gives -1 on meeting a packed tree or when
 * `heap.top` reaches `end`, which also bounds the depth of the recursion.
 */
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
    // A tail that is not small will be copied next, and so will be at `heap.top`.
    cells[address | 1] = last >= 0 ? 2 * last : heap.top
    if (last >= 0) return start
  }
  return -1
}

/** The tree at an address, if it is light and takes no more than `maxPairs` objects. */
export const copyOut = ({ cells }: Heap, root: Address, maxPairs: number): Tree | undefined =>
  budgetLeft(cells, root, maxPairs < COPY_BUDGET ? maxPairs | 0 : COPY_BUDGET) < 0
    ? undefined
    : copyOfLight(cells, root, 0)

/**
 * The tree at an address, however large, or undefined if it has more than `maxPairs` cells. With `mayOverwrite`, the
 * tree's young cells (those that are not interned) may be destroyed, which saves memory if nothing will read them
 * again.
 */
export function* extract(
  heap: Heap,
  root: Address,
  maxPairs: number,
  mayOverwrite: boolean = false,
): Work<Tree | undefined> {
  const light = copyOut(heap, root, maxPairs)
  if (light !== undefined) return light
  const { cells, young, oldTop, top } = heap
  const modest = packIfModest(cells, root, Math.min(MODEST, maxPairs))
  if (modest !== undefined) return unpack(modest)
  // Pages that are never touched cost nothing, so the array can allow for the worst.
  const packer = new Packer(newCells(Math.min((oldTop + top - young) / 2, Math.floor(maxPairs))))
  const extraction = new Extraction(
    { cells, end: top, gapStart: oldTop, gapEnd: young, mayOverwrite },
    packer,
  )
  if (!(yield* extraction.copy(root))) return undefined
  return unpack({ cells: packer.cells, root: extraction.addressOf(root) })
}

/** The working space of `packIfModest`, which is allocated on first use. */
let scratch: { readonly cells: Int32Array; readonly pending: Int32Array } | undefined

/** A packed copy of a tree, unless it has more than `most` pairs when shared ones are counted each time. */
const packIfModest = (cells: Int32Array, tree: Address, most: number): Packed | undefined => {
  scratch ??= { cells: newCells(MODEST), pending: new Int32Array(MODEST) }
  const packer = new Packer(scratch.cells)
  // For each pair on the way down: its tail while its head is being copied, and then the complement of the head's copy.
  const { pending } = scratch
  for (let depth = 0, count = 0; ; ) {
    for (; tree >= SMALL_END; tree = cells[tree]!) {
      if (++count > most) return undefined
      pending[depth++] = cells[tree | 1]!
    }
    let copy = tree
    while (depth > 0 && pending[depth - 1]! < 0) copy = packer.pair(~pending[--depth]!, copy)
    if (depth === 0) return trimmed({ cells: packer.cells, root: copy })
    tree = pending[depth - 1]!
    pending[depth - 1] = ~copy
  }
}

/** What is left of a budget after subtracting one for each pair outside a small tree, or -1 if it runs out. */
const budgetLeft = (cells: Int32Array, address: Address, budget: number): number => {
  for (; address >= POISON && budget >= 0; address = cells[address | 1]!) {
    budget = cells[address]! < POISON ? budget - 1 : budgetLeft(cells, cells[address]!, budget - 1)
  }
  return budget
}

/** The items of the lists that `copyOfLight` is copying, so that it can build each from its end without recursion. */
const heads = new Int32Array(COPY_BUDGET)

/** Makes the objects for a light tree. The words of `heads` below `base` belong to the callers. */
const copyOfLight = (cells: Int32Array, list: Address, base: number): Tree => {
  let top = base
  for (; list >= POISON; list = cells[list | 1]!) heads[top++] = cells[list]!
  let tree: Tree = smallTrees[list >> 1]!
  while (top > base) {
    const head = heads[--top]!
    tree = join(head < POISON ? smallTrees[head >> 1]! : copyOfLight(cells, head, top), tree)
  }
  return tree
}
