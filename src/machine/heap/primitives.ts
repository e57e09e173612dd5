/** The operations that call no program. Each gives an address or a `Signal`. Both tiers use them. */
import { type Heap, NIL, POISON, UNIT } from "./heap.js"
import { Signal } from "./signals.js"

/** How deeply a pointer may branch and still be followed in one step, which bounds what the step allocates. */
export const BRANCHES_IN_A_STEP = 6

/** The parts of a tree that a pointer picks. */
export const project = (heap: Heap, pointer: number, tree: number, branches: number): number => {
  const { cells } = heap
  for (let steps = 1; ; steps++) {
    const left = cells[pointer]!
    const right = cells[pointer | 1]!
    if (left === NIL) {
      if (right === NIL) return tree === POISON ? Signal.InvalidDeconstruction : tree
      pointer = right
      tree = cells[tree | 1]!
    } else if (right === NIL) {
      pointer = left
      tree = cells[tree]!
    } else {
      if (branches === 0) return Signal.TooIntricate
      const head = project(heap, left, tree, branches - 1)
      if (head < 0) return head
      const tail = project(heap, right, tree, branches - 1)
      return tail < 0 ? tail : heap.pair(head, tail)
    }
    if ((steps & 63) === 0) heap.charge(64)
  }
}

/** Most unequal trees differ near the root. Past this many pairs it is better to intern both. */
const WALK_BUDGET = 64
const awaitingComparison = new Int32Array(2 * WALK_BUDGET)

export const equal = (heap: Heap, left: number, right: number): boolean => {
  const { cells, young } = heap
  let a = left
  let b = right
  for (let steps = 0, depth = 0; ; ) {
    if (a === b) {
      if (depth === 0) return true
      b = awaitingComparison[--depth]!
      a = awaitingComparison[--depth]!
    } else if ((a < young && b < young) || a === NIL || b === NIL) return false
    else if (++steps > WALK_BUDGET) return heap.intern(left) === heap.intern(right)
    else {
      awaitingComparison[depth++] = cells[a | 1]!
      awaitingComparison[depth++] = cells[b | 1]!
      a = cells[a]!
      b = cells[b]!
    }
  }
}

export const member = (heap: Heap, item: number, list: number): number => {
  const { cells, young } = heap
  let count = 0
  for (; list !== NIL; list = cells[list | 1]!) {
    const other = cells[list]!
    if (other === item || ((other >= young || item >= young) && equal(heap, item, other))) break
    // An item that is compared many times is worth interning.
    if (++count === 8) item = heap.intern(item)
  }
  heap.charge(count)
  return list === NIL ? NIL : UNIT
}

const lengthOf = (heap: Heap, list: number): number => {
  const { cells } = heap
  let count = 0
  for (; list !== NIL; list = cells[list | 1]!) count++
  return count
}

const retry = (heap: Heap, cellsWanted: number): Signal => {
  heap.wanted = cellsWanted
  return Signal.Retry
}

export const reverse = (heap: Heap, list: number): number => {
  const { cells, end } = heap
  let { top } = heap
  let reversed = NIL
  for (let rest = list; rest !== NIL; rest = cells[rest | 1]!, top += 2) {
    if (top >= end) return retry(heap, lengthOf(heap, list))
    cells[top] = cells[rest]!
    cells[top | 1] = reversed
    reversed = top
  }
  heap.top = top
  return reversed
}

export const cat = (heap: Heap, front: number, back: number): number => {
  if (front === NIL) return back
  if (back === NIL) return front
  const { cells, end, top: first } = heap
  let top = first
  for (let rest = front; rest !== NIL; rest = cells[rest | 1]!, top += 2) {
    if (top >= end) return retry(heap, lengthOf(heap, front))
    cells[top] = cells[rest]!
    cells[top | 1] = top + 2
  }
  cells[top - 1] = back
  heap.top = top
  return first
}

export const distribute = (heap: Heap, left: number, list: number): number => pairEach(heap, list, left, 1)

/** Each item in a list of its own. */
export const singletons = (heap: Heap, list: number): number => pairEach(heap, list, NIL, 0)

/** Each item paired with `other`, the item being the head (0) or the tail (1). */
const pairEach = (heap: Heap, list: number, other: number, side: 0 | 1): number => {
  if (list === NIL) return NIL
  const { cells, end, top: first } = heap
  let top = first
  for (let rest = list; rest !== NIL; rest = cells[rest | 1]!, top += 4) {
    if (top >= end) return retry(heap, 2 * lengthOf(heap, list))
    cells[top] = top + 2
    cells[top | 1] = top + 4
    cells[(top + 2) | side] = cells[rest]!
    cells[(top + 3) ^ side] = other
  }
  cells[top - 3] = NIL
  heap.top = top
  return first
}

export const transpose = (heap: Heap, rows: number): number => {
  if (rows === NIL) return NIL
  const { cells, top: first } = heap
  const height = lengthOf(heap, rows)
  const width = lengthOf(heap, cells[rows]!)
  const size = (height + 1) * width
  heap.charge(height + width)
  // Rows may be shared, so checking them all could take far longer than any result that would fit.
  for (let rest = rows, seen = 0; rest !== NIL && seen <= heap.capacity; rest = cells[rest | 1]!) {
    heap.charge(width)
    if (lengthOf(heap, cells[rest]!) !== width) return Signal.InvalidTranspose
    seen += width
  }
  if (width === 0) return NIL
  if (first + 2 * size > heap.end) return retry(heap, size)

  // Each column is one cell of the result followed by its items.
  const stride = 2 * (height + 1)
  for (let column = 0, at = first; column < width; column++, at += stride) {
    cells[at] = at + 2
    cells[at | 1] = column + 1 < width ? at + stride : NIL
  }
  for (let rest = rows, start = first + 2; rest !== NIL; rest = cells[rest | 1]!, start += 2) {
    const isLast = cells[rest | 1] === NIL
    for (let row = cells[rest]!, at = start; row !== NIL; row = cells[row | 1]!, at += stride) {
      cells[at] = cells[row]!
      cells[at | 1] = isLast ? NIL : at + 2
    }
  }
  heap.top = first + 2 * size
  return first
}
