/**
 * The operations that call no program. Each gives an address or a `Trap`. Both tiers use them.
 *
 * Each is brief. One that would not be, or that lacks room, gives `Trap.Retry`: see `longLists.ts`.
 */
import { NIL, POISON, UNIT } from "./addresses.js"
import type { Heap } from "./heap.js"
import { Trap } from "./traps.js"

/** How deeply a pointer may branch and still be followed in one step, which bounds what the step allocates. */
export const BRANCHES_IN_A_STEP = 6

/** The most cells that an operation passes or makes in one step. */
export const LONG: number = 1 << 17

/** The parts of a tree that a pointer picks. */
export const project = (heap: Heap, pointer: number, tree: number, branches: number): number => {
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

/** Most unequal trees differ near the root. Past this many pairs it is better to intern both. */
const WALK_BUDGET = 64
const awaitingComparison = new Int32Array(2 * WALK_BUDGET)

/** Gives true or nil, or `Trap.Retry` where `Heap.intern` does. */
export const equal = (heap: Heap, left: number, right: number): number => {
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

export const member = (heap: Heap, item: number, list: number): number => {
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

const stopFor = ({ top, end }: Heap): number => (end - top < 2 * LONG ? end : top + 2 * LONG)

export const reverse = (heap: Heap, list: number): number => {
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

export const cat = (heap: Heap, front: number, back: number): number => {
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

export const distribute = (heap: Heap, left: number, list: number): number => pairEach(heap, list, left, 1)

/** Each item in a list of its own. */
export const singletons = (heap: Heap, list: number): number => pairEach(heap, list, NIL, 0)

/** Each item paired with `other`, the item being the head (0) or the tail (1). */
const pairEach = (heap: Heap, list: number, other: number, side: 0 | 1): number => {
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

/** Gives `Trap.Retry` for rows of unequal lengths too. */
export const transpose = (heap: Heap, rows: number): number => {
  const { cells, top: first } = heap
  if (rows === NIL) return NIL
  const stop = stopFor(heap)
  // What is left of each row is kept beyond the last cell that the result could take.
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

/** The bits of a natural below 2^31, the least significant first. */
export const writeNatural = (heap: Heap, value: number): number => {
  let list = NIL
  for (let place = 31 - Math.clz32(value); place >= 0; place--)
    list = heap.pair((value >> place) & 1 ? UNIT : NIL, list)
  return list
}
