/**
 * The combinators that apply no other program: `field`, `compare`, `member`, and those that rearrange lists. The
 * interpreter and generated code both call these functions.
 *
 * A tree here is an address in the heap (`heap.ts`). A pair is a cell of two words, with its head at `cells[a]` and its
 * tail at `cells[a | 1]`. New cells are made at `heap.top`, in the nursery. Those and the cells that have survived a
 * collection are young, and have addresses from `heap.young` up. Lower addresses are old, or interned: each tree is
 * there at most once, so two different old addresses are always different trees.
 *
 * The machine cannot pause within a step, which is the evaluation of one combinator, so each function must be brief. If
 * a list is too long or the nursery lacks room, the function gives `Trap.Retry` (a negative number, see `traps.ts`) and
 * leaves `heap.top` as it was. The interpreter then uses a version that can pause, from `longLists.ts`. `project` gives
 * up with `Trap.TooIntricate` instead.
 *
 * Work is recorded in two separate accounts. `heap.charge` brings the next pause nearer, for work that allocates
 * nothing. `heap.extraSteps` counts list items toward the exact total that `Metered` reports (`interpreter/meter.ts`).
 */
import { type Address, NIL, POISON, UNIT } from "./addresses.js"
import type { Heap } from "./heap.js"
import { type AddressOrTrap, Trap } from "./traps.js"

/** How deeply a pointer may branch and still be followed in one step, which bounds what the step allocates. */
export const BRANCHES_IN_A_STEP = 6

/** The most cells that an operation visits or makes in one step. */
export const LONG: number = 1 << 17

/**
 * The parts of a tree that a pointer picks, which is what `field` gives.
 *
 * A pointer is not an address but a tree that describes paths. `(nil,nil)` picks the whole tree, `(p,nil)` follows `p`
 * in the head, and `(nil,p)` follows `p` in the tail. `(p,q)` branches, and pairs what `p` and `q` pick. `branches` is
 * how many levels of branching may still be followed. A path that runs off the tree ends at `POISON`.
 */
export const project = (heap: Heap, pointer: Address, tree: Address, branches: number): AddressOrTrap => {
  const { cells } = heap
  for (let moves = 1; ; moves++) {
    const left = cells[pointer]!
    const right = cells[pointer | 1]!
    if (left === NIL) {
      if (right === NIL) return tree === POISON ? Trap.InvalidDeconstruction : tree
      pointer = right
      tree = cells[tree | 1]!
    } else if (right === NIL) {
      pointer = left
      tree = cells[tree]!
    } else {
      if (branches === 0) return Trap.TooIntricate
      const head = project(heap, left, tree, branches - 1)
      if (head < 0) return head
      const tail = project(heap, right, tree, branches - 1)
      return tail < 0 ? tail : heap.pair(head, tail)
    }
    // Only every 64th move is charged for and checked against the bound, so a short pointer pays for neither.
    if ((moves & 63) !== 0) continue
    heap.charge(64)
    if (moves > LONG >> BRANCHES_IN_A_STEP) return Trap.TooIntricate
  }
}

/** Most unequal trees differ near the root. After this many equal pairs, it is better to intern both trees. */
const WALK_BUDGET = 64
/** The stack of `equal`: the tails that are still to be compared, two by two. */
const awaitingComparison = new Int32Array(2 * WALK_BUDGET)

/**
 * Whether two trees are equal, as `UNIT` (true) or nil (false). It gives `Trap.Retry` if one is too large to intern.
 */
export const equal = (heap: Heap, left: Address, right: Address): AddressOrTrap => {
  const { cells, young } = heap
  let a = left
  let b = right
  for (let steps = 0, depth = 0; ; ) {
    if (a === b) {
      if (depth === 0) return UNIT
      b = awaitingComparison[--depth]!
      a = awaitingComparison[--depth]!
    } else if ((a < young && b < young) || a === NIL || b === NIL) return NIL
    else if (++steps > WALK_BUDGET) break
    else {
      awaitingComparison[depth++] = cells[a | 1]!
      awaitingComparison[depth++] = cells[b | 1]!
      a = cells[a]!
      b = cells[b]!
    }
  }
  a = heap.intern(left)
  b = heap.intern(right)
  return a < 0 || b < 0 ? Trap.Retry : a === b ? UNIT : NIL
}

/** After this many items, `member` expects the search to be long enough to repay interning. */
const INTERN_AFTER_ITEMS = 8

/** Whether a tree is an item of a list, as `UNIT` or nil. */
export const member = (heap: Heap, item: Address, list: Address): AddressOrTrap => {
  const { cells, young } = heap
  let count = 0
  let found = NIL
  for (; list !== NIL && found === NIL; list = cells[list | 1]!) {
    const other = cells[list]!
    if (other === item) found = UNIT
    else if (other >= young || item >= young) found = equal(heap, item, other)
    // Old trees are compared by address alone, so a long search interns the item. It interns the rest of the list too
    // if that is not in the nursery, since a list that has survived a collection is likely to be searched again.
    if (++count === INTERN_AFTER_ITEMS) {
      item = heap.intern(item)
      if (list < heap.nursery) list = heap.intern(list)
    }
    if (count > LONG || item < 0 || list < 0) return Trap.Retry
  }
  heap.charge(count)
  heap.extraSteps += count
  return found
}

/** The address at which an operation must stop allocating and give up. */
const stopFor = ({ top, end }: Heap): Address => (end - top < 2 * LONG ? end : top + 2 * LONG)

/** A list backwards. */
export const reverse = (heap: Heap, list: Address): AddressOrTrap => {
  const { cells } = heap
  const stop = stopFor(heap)
  let { top } = heap
  let reversed = NIL
  for (let rest = list; rest !== NIL; rest = cells[rest | 1]!, top += 2) {
    if (top >= stop) return Trap.Retry
    cells[top] = cells[rest]!
    cells[top | 1] = reversed
    reversed = top
  }
  heap.extraSteps += (top - heap.top) >> 1
  heap.top = top
  return reversed
}

/** A copy of `front` that ends in `back`. */
export const cat = (heap: Heap, front: Address, back: Address): AddressOrTrap => {
  if (front === NIL) return back
  // With nothing to append, no copy is needed. A metered call makes one anyway, because it must count the items.
  if (back === NIL && !heap.isMetered) return front
  const { cells, top: first } = heap
  const stop = stopFor(heap)
  let top = first
  for (let rest = front; rest !== NIL; rest = cells[rest | 1]!, top += 2) {
    if (top >= stop) return Trap.Retry
    cells[top] = cells[rest]!
    cells[top | 1] = top + 2
  }
  // Each copied cell points to the next, so the tail of the last one remains to be set.
  cells[top - 1] = back
  heap.extraSteps += (top - first) >> 1
  heap.top = top
  return first
}

/** The list of `left` paired with each item. */
export const distribute = (heap: Heap, left: Address, list: Address): AddressOrTrap =>
  pairEach(heap, list, left, 1)

/** Each item in a list of its own. */
export const singletons = (heap: Heap, list: Address): AddressOrTrap => pairEach(heap, list, NIL, 0)

/**
 * The list of each item paired with `other`. The item is the head of its pair if `side` is 0, and the tail if it is 1.
 */
const pairEach = (heap: Heap, list: Address, other: Address, side: 0 | 1): AddressOrTrap => {
  if (list === NIL) return NIL
  const { cells, top: first } = heap
  const stop = stopFor(heap)
  let top = first
  for (let rest = list; rest !== NIL; rest = cells[rest | 1]!, top += 4) {
    if (top >= stop) return Trap.Retry
    // Each item takes two cells: a link of the list at `top`, and the item's pair at `top + 2`.
    cells[top] = top + 2
    cells[top | 1] = top + 4
    // The pair's words are `top + 2` and `top + 3`. The item goes in one, and `other` in the remaining one.
    cells[(top + 2) | side] = cells[rest]!
    cells[(top + 3) ^ side] = other
  }
  // End the list, at the tail of its last link.
  cells[top - 3] = NIL
  heap.extraSteps += (top - first) >> 2
  heap.top = top
  return first
}

/** The columns of a list of rows. Rows of unequal length give `Trap.Retry` too, and the sliced version reports them. */
export const transpose = (heap: Heap, rows: Address): AddressOrTrap => {
  const { cells, top: first } = heap
  if (rows === NIL) return NIL
  const stop = stopFor(heap)
  // The unread part of each row is kept in a scratch word just below `stop`, with the first row highest. The result
  // must not reach those words.
  let height = 0
  for (let rest = rows; rest !== NIL; rest = cells[rest | 1]!) {
    if (first + ++height >= stop) return Trap.Retry
    cells[stop - height] = cells[rest]!
  }
  const last = stop - height
  let top = first
  // Each turn writes one column: a link of the outer list, and then a cell for the next item of each row.
  for (; cells[last] !== NIL; top += 2) {
    if (top + 2 * height + 2 > last) return Trap.Retry
    cells[top] = top + 2
    cells[top | 1] = top + 2 * height + 2
    for (let at = stop - 1; at >= last; at--) {
      const row = cells[at]!
      if (row === NIL) return Trap.Retry
      cells[at] = cells[row | 1]!
      top += 2
      cells[top] = cells[row]!
      cells[top | 1] = at === last ? NIL : top + 2
    }
  }
  // The last row has ended, so every row must have.
  for (let at = last; at < stop; at++) if (cells[at] !== NIL) return Trap.Retry
  heap.charge(height)
  // A metered call counts each row and each item. The quotient is the number of columns, at `height + 1` cells each.
  heap.extraSteps += height * (1 + (top - first) / (2 * height + 2))
  if (top === first) return NIL
  // End the outer list, at the tail of the link that comes before the last column's items.
  cells[top - 2 * height - 1] = NIL
  heap.top = top
  return first
}

/** Makes a natural number below 2^31 as virtual code has it: the list of its bits, the least significant first. */
export const writeNatural = (heap: Heap, value: number): Address => {
  let list = NIL
  for (let place = 31 - Math.clz32(value); place >= 0; place--)
    list = heap.pair((value >> place) & 1 ? UNIT : NIL, list)
  return list
}
