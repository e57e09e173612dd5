/**
 * The list combinators of `primitives.ts`, for lists so long that handling them at one go would hold up the event loop.
 * Each is a generator that yields after about `STRIDE` items. Other fibers can run at a yield, but nothing else touches
 * the heap until the generator ends.
 *
 * A tree here is an address in the heap (`heap.ts`), and a pair is a cell of two words: its head is `cells[a]` and its
 * tail `cells[a | 1]`. New cells are made at `heap.top`, which must not pass `heap.end`. `heap.extraSteps` counts list
 * items toward the exact total that `Metered` reports (`interpreter/meter.ts`).
 */
import { STRIDE, type Work } from "../../tree/work.js"
import { type Address, NIL, UNIT } from "./addresses.js"
import type { Heap } from "./heap.js"
import * as brief from "./primitives.js"
import { type AddressOrTrap, Trap } from "./traps.js"

/**
 * An address, a trap for an exception (`traps.ts`), or how many free cells the operation needs. In the last case it has
 * made nothing, and is started again after a collection.
 */
export type Outcome = AddressOrTrap | { readonly wanted: number }

/** An operation that yields from time to time. */
export type Long = Work<Outcome>

/** The cell that is so many places along a list, or the last cell if the list is shorter. */
const along = (cells: Int32Array, list: Address, places: number): number => {
  for (; places > 0 && cells[list | 1] !== NIL; places--) list = cells[list | 1]!
  return list
}

/**
 * Applies a function of `primitives.ts` to the first `STRIDE` items of a list, by cutting the list short for the
 * moment. It gives the function's result and the rest of the list.
 */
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
 * Applies a function of `primitives.ts` to each piece of a list, and links the results, in the given order, into one
 * list that ends in `back`. The function makes `cellsEach` cells for each item.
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
  // The pieces are linked starting from the end of the result.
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

/**
 * Whether a tree is an item of a list, as `UNIT` (true) or nil. Both are first interned, which gives equal trees the
 * same address.
 */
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
  // Check that the rows are equally long. One row may be in the list many times, so a full check could take far longer
  // than writing any result that fits in the heap. The check stops once the result is known not to fit.
  for (let rest = rows; rest !== NIL && visited <= height + heap.capacity; rest = cells[rest | 1]!) {
    let count = 0
    for (let row = cells[rest]!; row !== NIL && count <= width; row = cells[row | 1]!, count++)
      if (++visited % STRIDE === 0) yield
    if (count !== width) return Trap.InvalidTranspose
    if (++visited % STRIDE === 0) yield
  }
  // The check allocated nothing, so the machine must be told that it has brought the next pause nearer.
  heap.charge(visited)
  if (width > 0 && first + 2 * wanted > heap.end) return { wanted }
  heap.extraSteps += height * (1 + width)
  if (width === 0) return NIL

  // In memory, each column is one cell of the outer list and then the cells of its own items. The rows are read one by
  // one, and each writes its items at the same `offset` in every column.
  const columnWords = 2 * (height + 1)
  for (let rest = rows, offset = 2; rest !== NIL; rest = cells[rest | 1]!, offset += 2) {
    const isLast = cells[rest | 1] === NIL
    for (let row = cells[rest]!, column = first; row !== NIL; row = cells[row | 1]!, column += columnWords) {
      cells[column + offset] = cells[row]!
      cells[column + offset + 1] = isLast ? NIL : column + offset + 2
      if (isLast) {
        cells[column] = column + 2
        cells[column | 1] = cells[row | 1] === NIL ? NIL : column + columnWords
      }
      if (++visited % STRIDE === 0) yield
    }
  }
  heap.top = first + 2 * wanted
  return first
}
