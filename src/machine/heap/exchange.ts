/** Moves trees between JavaScript objects and the heap. */
import { newCells, type Packed, Packer, SMALL_END } from "../../tree/packed.js"
import { isPacked, join, smallId, smallTrees, type Tree } from "../../tree/pair.js"
import { unpack } from "../../tree/unpack.js"
import { enlarged, type Heap, POISON } from "./heap.js"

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

/** The tree at an address, or undefined if it takes more than `maxPairs` objects. */
export const copyOut = (heap: Heap, root: number, maxPairs: number): Tree | undefined => {
  if (budgetLeft(heap.cells, root, maxPairs < COPY_BUDGET ? maxPairs | 0 : COPY_BUDGET) >= 0)
    return copyOfLight(heap.cells, root, 0)
  const packed = packShared(heap, root, maxPairs)
  return packed && unpack(packed)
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

const packShared = (heap: Heap, root: number, maxPairs: number): Packed | undefined => {
  const { cells, young, oldTop } = heap
  const inUse = (oldTop + heap.top - young) / 2
  const room = Math.min(inUse, Math.floor(maxPairs))
  // Pages that are never touched cost nothing, so both arrays can allow for the worst.
  const packer = new Packer(newCells(room + 1))
  const end = SMALL_END + 2 * room
  // By cell, the young straight after the old: the address of its copy, or 0.
  const copies = new Int32Array(inUse)
  const gap = young - oldTop
  let pending = new Int32Array(1024)
  for (let address = root, depth = 0; ; ) {
    const head = cells[address]!
    const tail = cells[address | 1]!
    const headCopy = head < POISON ? head : copies[(head < young ? head : head - gap) >> 1]!
    const tailCopy = tail < POISON ? tail : copies[(tail < young ? tail : tail - gap) >> 1]!
    const missing = headCopy === 0 && head !== 0 ? head : tailCopy === 0 ? tail : 0
    if (missing !== 0) {
      if (depth === pending.length) pending = enlarged(pending, 4 * depth, depth)
      pending[depth++] = address
      address = missing
      continue
    }
    const copy = packer.pair(headCopy, tailCopy)
    copies[(address < young ? address : address - gap) >> 1] = copy
    if (packer.top > end) return undefined
    if (depth === 0) {
      heap.charge(4 * packer.top)
      return { cells: packer.cells, root: copy }
    }
    address = pending[--depth]!
  }
}
