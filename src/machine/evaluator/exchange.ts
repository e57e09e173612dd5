/** Moves trees between JavaScript objects and the heap. */
import { fold, join, smallId, smallTrees, type Tree } from "../../data/pair.js"
import { type Heap, POISON } from "./heap.js"

/** Trees of up to this many pairs, such as numbers, are quicker to copy than to search for sharing. */
const COPY_BUDGET = 1024

/** A young copy of a light tree, or -1 if the tree is not light or there is no room. */
export const copyIn = (heap: Heap, tree: Tree): number => {
  const { cells, top: first } = heap
  const end = Math.min(heap.end, first + 2 * COPY_BUDGET)
  // Gives the address of the copy. The recursion is no deeper than the budget.
  const copy = (list: Tree): number => {
    if (smallId(list) >= 0) return 2 * smallId(list)
    const start = heap.top
    for (let rest = list!; heap.top < end; rest = rest.tail!) {
      const address = heap.pair(0, 0)
      const head = copy(rest.head)
      if (head < 0) break
      const last = smallId(rest.tail)
      cells[address] = head
      cells[address | 1] = last >= 0 ? 2 * last : heap.top
      if (last >= 0) return start
    }
    return -1
  }
  const address = copy(tree)
  if (address < 0) heap.top = first
  return address
}

/** An old copy of any tree, or -1 if `makeRoom`, called whenever the old space is full, gives up. */
export const internTree = (heap: Heap, tree: Tree, makeRoom: () => boolean): number => {
  let room = 0
  let isFull = false
  const address = fold(
    tree,
    (id) => 2 * id,
    (head, tail) => {
      if (--room < 0 && !isFull) {
        isFull = heap.room < heap.slack && !makeRoom()
        room = heap.room - heap.slack
      }
      return isFull ? 0 : heap.oldPair(head, tail)
    },
  )
  return isFull ? -1 : address
}

/** The tree at an address, or undefined if it takes more than `maxPairs` objects. */
export const copyOut = (heap: Heap, root: number, maxPairs: number): Tree | undefined => {
  const { cells } = heap
  let budget = Math.min(COPY_BUDGET, maxPairs)
  const copy = (address: number): Tree =>
    address < POISON
      ? smallTrees[address >> 1]!
      : --budget < 0
        ? null
        : join(copy(cells[address]!), copy(cells[address | 1]!))
  const tree = copy(root)
  return budget >= 0 ? tree : copyShared(heap, heap.intern(root), maxPairs)
}

const copyShared = (heap: Heap, root: number, maxPairs: number): Tree | undefined => {
  const { cells } = heap
  // By old cell: its place in `trees`. Pages that are never touched cost nothing.
  const places = new Int32Array(heap.oldTop / 2)
  const trees = [...smallTrees]
  const placeOf = (address: number): number => (address < POISON ? address >> 1 : places[address >> 1]! || -1)
  const pending = [root]
  while (placeOf(root) < 0) {
    const address = pending[pending.length - 1]!
    const head = placeOf(cells[address]!)
    const tail = placeOf(cells[address | 1]!)
    if (head < 0) pending.push(cells[address]!)
    else if (tail < 0) pending.push(cells[address | 1]!)
    else if (trees.length - smallTrees.length >= maxPairs) return undefined
    else places[pending.pop()! >> 1] = trees.push(join(trees[head]!, trees[tail]!)) - 1
  }
  heap.charge(16 * trees.length)
  return trees[placeOf(root)]!
}
