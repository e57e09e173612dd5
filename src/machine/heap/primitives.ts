/**
 * The combinators that apply no other program, as the interpreter and generated code both use them.
 *
 * Each must end within one step. If a list is too long for that or the nursery lacks room, the function gives
 * `Trap.Retry` and leaves the heap as it was. The interpreter then uses the version in `longLists.ts`, which works in
 * slices.
 */
import { type Address, NIL, POISON, UNIT } from "./addresses.js"
import type { Heap } from "./heap.js"
import { type AddressOrTrap, Trap } from "./traps.js"

/** How deeply a pointer may branch and still be followed in one step, which bounds what the step allocates. */
export const BRANCHES_IN_A_STEP = 6

/** The most cells that an operation visits or makes in one step. */
export const LONG: number = 1 << 17

/** The parts of a tree that a pointer picks. `branches` is how many levels of branching may still be followed. */
export const project = (heap: Heap, pointer: Address, tree: Address, branches: number): AddressOrTrap => {
  const { cells } = heap
  for (let steps = 1; ; steps++) {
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
    if ((steps & 63) !== 0) continue
    heap.charge(64)
    if (steps > LONG >> BRANCHES_IN_A_STEP) return Trap.TooIntricate
  }
}

/** Most unequal trees differ near the root. After this many equal pairs, it is better to intern both trees. */
const WALK_BUDGET = 64
const awaitingComparison = new Int32Array(2 * WALK_BUDGET)

/** Whether two trees are equal, as `UNIT` or nil. It gives `Trap.Retry` where `Heap.intern` does. */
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

/** Whether a tree is an item of a list, as `UNIT` or nil. */
export const member = (heap: Heap, item: Address, list: Address): AddressOrTrap => {
  const { cells, young } = heap
  let count = 0
  let found = NIL
  for (; list !== NIL && found === NIL; list = cells[list | 1]!) {
    const other = cells[list]!
    if (other === item) found = UNIT
    else if (other >= young || item >= young) found = equal(heap, item, other)
    // Old trees are compared by address. That repays interning an item that is compared many times, and a list that
    // has lasted long enough to be searched again.
    if (++count === 8) {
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
  // A metered call has to go through the items in any case, to count them.
  if (back === NIL && !heap.isMetered) return front
  const { cells, top: first } = heap
  const stop = stopFor(heap)
  let top = first
  for (let rest = front; rest !== NIL; rest = cells[rest | 1]!, top += 2) {
    if (top >= stop) return Trap.Retry
    cells[top] = cells[rest]!
    cells[top | 1] = top + 2
  }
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
    cells[top] = top + 2
    cells[top | 1] = top + 4
    cells[(top + 2) | side] = cells[rest]!
    cells[(top + 3) ^ side] = other
  }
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
  // The rest of each row is kept in scratch words just below `stop`, which the result must not reach.
  let height = 0
  for (let rest = rows; rest !== NIL; rest = cells[rest | 1]!) {
    if (first + ++height >= stop) return Trap.Retry
    cells[stop - height] = cells[rest]!
  }
  const last = stop - height
  let top = first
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
  for (let at = last; at < stop; at++) if (cells[at] !== NIL) return Trap.Retry
  heap.charge(height)
  // Each row counts, and each of its items. A column took a cell for itself and one for each item.
  heap.extraSteps += height * (1 + (top - first) / (2 * height + 2))
  if (top === first) return NIL
  cells[top - 2 * height - 1] = NIL
  heap.top = top
  return first
}

/** Makes the list of the bits of a natural below 2^31, the least significant first. */
export const writeNatural = (heap: Heap, value: number): Address => {
  let list = NIL
  for (let place = 31 - Math.clz32(value); place >= 0; place--)
    list = heap.pair((value >> place) & 1 ? UNIT : NIL, list)
  return list
}
