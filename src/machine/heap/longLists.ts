/**
 * The operations of `primitives.ts`, for lists that are too long for one step. These work in slices, between which
 * other fibers can run, and nothing else touches the heap until they end.
 */
import { STRIDE, type Work } from "../../tree/work.js"
import { type Address, NIL, UNIT } from "./addresses.js"
import type { Heap } from "./heap.js"
import * as brief from "./primitives.js"
import { type AddressOrTrap, Trap } from "./traps.js"

/** A result, or how many free cells the operation needs. In that case it has done nothing, and is started again. */
export type Outcome = AddressOrTrap | { readonly wanted: number }

/** An operation in slices. */
export type Long = Work<Outcome>

/** The cell that is so many places along a list, or the last cell if the list is shorter. */
const along = (cells: Int32Array, list: Address, places: number): number => {
  for (; places > 0 && cells[list | 1] !== NIL; places--) list = cells[list | 1]!
  return list
}

/** Applies a one-step operation to the first stride of a list, by cutting the list short for the moment. */
const onPiece = (cells: Int32Array, list: Address, operate: (piece: Address) => number) => {
  const last = along(cells, list, STRIDE)
  const rest = cells[last | 1]!
  cells[last | 1] = NIL
  const result = operate(list)
  cells[last | 1] = rest
  return { result, rest }
}

function* lengthOf({ cells }: Heap, list: Address): Work<number> {
  let count = 0
  for (; list !== NIL; list = cells[list | 1]!) if (++count % STRIDE === 0) yield
  return count
}

/**
 * Applies a one-step operation to each piece of a list, and links the results into one list that ends in `back`. The
 * operation makes `cellsEach` cells for each item.
 */
function* inPieces(
  heap: Heap,
  list: Address,
  cellsEach: number,
  operate: (piece: Address) => number,
  order: "forwards" | "backwards",
  back: Address = NIL,
): Long {
  const wanted = cellsEach * (yield* lengthOf(heap, list))
  if (heap.top + 2 * wanted > heap.end) return { wanted }
  const { cells } = heap
  const pieces: Array<readonly [first: Address, last: Address]> = []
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

/** A list backwards. */
export const reverse = (heap: Heap, list: Address): Long =>
  inPieces(heap, list, 1, (piece) => brief.reverse(heap, piece), "backwards")

/** A copy of `front` that ends in `back`. */
export const cat = (heap: Heap, front: Address, back: Address): Long =>
  inPieces(heap, front, 1, (piece) => endedAt(heap, brief.cat(heap, piece, back)), "forwards", back)

/** Cuts `back` off the copy that `cat` has just made, whose last cell is the newest in the heap. */
const endedAt = (heap: Heap, copy: Address): number => {
  heap.cells[heap.top - 1] = NIL
  return copy
}

/** The list of `left` paired with each item. */
export const distribute = (heap: Heap, left: Address, list: Address): Long =>
  inPieces(heap, list, 2, (piece) => brief.distribute(heap, left, piece), "forwards")

/** Each item in a list of its own. */
export const singletons = (heap: Heap, list: Address): Long =>
  inPieces(heap, list, 2, (piece) => brief.singletons(heap, piece), "forwards")

/** Whether a tree is an item of a list. Both are interned, so that each comparison is one of addresses. */
export function* member(heap: Heap, item: Address, list: Address): Long {
  item = yield* heap.internInSlices(item)
  list = yield* heap.internInSlices(list)
  for (let rest = list, count = 1; rest !== NIL; rest = heap.cells[rest | 1]!, count++) {
    heap.extraSteps++
    if (heap.cells[rest] === item) return UNIT
    if (count % STRIDE === 0) yield
  }
  return NIL
}

/** The columns of a list of rows, which must all have the same length. */
export function* transpose(heap: Heap, rows: Address): Long {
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

  // In memory, each column is one cell of the outer list and then the cells of its own items.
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
