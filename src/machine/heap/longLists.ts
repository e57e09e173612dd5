/**
 * The operations on lists too long for one step, as work that the machine does in slices. Each gives an address
 * or a `Trap`, or else says how many cells it needs and does nothing.
 */
import { STRIDE, type Work } from "../../tree/work.js"
import { NIL, UNIT } from "./addresses.js"
import type { Heap } from "./heap.js"
import * as brief from "./primitives.js"
import { Trap } from "./traps.js"

export type Outcome = number | { readonly wanted: number }

export type Long = Work<Outcome>

/** The cell so many places along a list, or its last. */
const along = (cells: Int32Array, list: number, places: number): number => {
  for (; places > 0 && cells[list | 1] !== NIL; places--) list = cells[list | 1]!
  return list
}

/** Applies a brief operation to the start of a list, which is cut short meanwhile. */
const onPiece = (cells: Int32Array, list: number, operate: (piece: number) => number) => {
  const last = along(cells, list, STRIDE)
  const rest = cells[last | 1]!
  cells[last | 1] = NIL
  const result = operate(list)
  cells[last | 1] = rest
  return { result, rest }
}

function* lengthOf({ cells }: Heap, list: number): Work<number> {
  let count = 0
  for (; list !== NIL; list = cells[list | 1]!) if (++count % STRIDE === 0) yield
  return count
}

/** Joins the new lists that an operation makes of each piece of a list, and ends them with `back`. */
function* inPieces(
  heap: Heap,
  list: number,
  cellsEach: number,
  operate: (piece: number) => number,
  order: "forwards" | "backwards",
  back: number = NIL,
): Long {
  const wanted = cellsEach * (yield* lengthOf(heap, list))
  if (heap.top + 2 * wanted > heap.end) return { wanted }
  const { cells } = heap
  const pieces: Array<readonly [first: number, last: number]> = []
  for (let rest = list; rest !== NIL; yield) {
    const piece = onPiece(cells, rest, operate)
    pieces.push([piece.result, along(cells, piece.result, STRIDE)])
    rest = piece.rest
  }
  for (const [first, last] of order === "forwards" ? pieces.reverse() : pieces) {
    cells[last | 1] = back
    back = first
  }
  return back
}

export const reverse = (heap: Heap, list: number): Long =>
  inPieces(heap, list, 1, (piece) => brief.reverse(heap, piece), "backwards")

export const cat = (heap: Heap, front: number, back: number): Long =>
  inPieces(heap, front, 1, (piece) => endedAt(heap, brief.cat(heap, piece, back)), "forwards", back)

/** Cuts `back` off the copy that `cat` has just made. */
const endedAt = (heap: Heap, copy: number): number => {
  heap.cells[heap.top - 1] = NIL
  return copy
}

export const distribute = (heap: Heap, left: number, list: number): Long =>
  inPieces(heap, list, 2, (piece) => brief.distribute(heap, left, piece), "forwards")

export const singletons = (heap: Heap, list: number): Long =>
  inPieces(heap, list, 2, (piece) => brief.singletons(heap, piece), "forwards")

export function* member(heap: Heap, item: number, list: number): Long {
  item = yield* heap.internInSlices(item)
  list = yield* heap.internInSlices(list)
  for (let rest = list, count = 1; rest !== NIL; rest = heap.cells[rest | 1]!, count++) {
    heap.extraSteps++
    if (heap.cells[rest] === item) return UNIT
    if (count % STRIDE === 0) yield
  }
  return NIL
}

export function* transpose(heap: Heap, rows: number): Long {
  if (rows === NIL) return NIL
  const { cells, top: first } = heap
  const height = yield* lengthOf(heap, rows)
  const width = yield* lengthOf(heap, cells[rows]!)
  const wanted = (height + 1) * width
  let visited = 0
  // Rows may be shared, so checking them all could take far longer than any result that would fit.
  for (let rest = rows; rest !== NIL && visited <= height + heap.capacity; rest = cells[rest | 1]!) {
    let count = 0
    for (let row = cells[rest]!; row !== NIL && count <= width; row = cells[row | 1]!, count++)
      if (++visited % STRIDE === 0) yield
    if (count !== width) return Trap.InvalidTranspose
    if (++visited % STRIDE === 0) yield
  }
  heap.charge(visited)
  if (width > 0 && first + 2 * wanted > heap.end) return { wanted }
  heap.extraSteps += height * (1 + width)
  if (width === 0) return NIL

  // Each column is one cell of the result followed by its items.
  const stride = 2 * (height + 1)
  for (let rest = rows, offset = 2; rest !== NIL; rest = cells[rest | 1]!, offset += 2) {
    const isLast = cells[rest | 1] === NIL
    for (let row = cells[rest]!, column = first; row !== NIL; row = cells[row | 1]!, column += stride) {
      cells[column + offset] = cells[row]!
      cells[column + offset + 1] = isLast ? NIL : column + offset + 2
      if (isLast) {
        cells[column] = column + 2
        cells[column | 1] = cells[row | 1] === NIL ? NIL : column + stride
      }
      if (++visited % STRIDE === 0) yield
    }
  }
  heap.top = first + 2 * wanted
  return first
}
