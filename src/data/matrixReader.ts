/** Checks a list of values, or a list of rows of values, and copies their bytes into a new array. */
import { InvalidValue } from "../errors/data.js"
import type { MemoryOverflow } from "../errors/machine.js"
import { BadMatrixSpecification, BadVectorSpecification } from "../errors/matrix.js"
import { failWith, type Task } from "../scheduler/tasks.js"
import type { Settings } from "../services/Limits.js"
import { Cursor } from "../tree/cursor.js"
import type { Tree } from "../tree/pair.js"
import { Pacer, STRIDE, type Work } from "../tree/work.js"
import { orderFault, sizeFault } from "./arrays.js"
import { standardTable } from "./characters.js"
import { overflow } from "./conversion.js"
import { endColumn, firstColumn, type Layout, rectangularLayout, type Triangle } from "./layouts.js"

type Bytes = Uint8Array<ArrayBuffer>
type MatrixError = BadMatrixSpecification | InvalidValue | MemoryOverflow

const wrongSize = (length: number, size: number): string => `an item has ${length} bytes instead of ${size}`

const badVector = (fields: { detail: string; item?: number }): Task<never, BadVectorSpecification> =>
  failWith(new BadVectorSpecification(fields))

const badMatrix = (fields: { detail: string; row?: number }): Task<never, BadMatrixSpecification> =>
  failWith(new BadMatrixSpecification(fields))

/** An item that does not have the size that it should. */
interface WrongSize {
  readonly col: number
  readonly detail: string
}

/** Copies the converted part of one row, given a cursor at its first item. The row's length is already checked. */
function* storeRow(
  items: Cursor,
  bytes: Uint8Array,
  layout: Layout,
  row: number,
  size: number,
  pacer: Pacer,
): Task<WrongSize | undefined, InvalidValue> {
  const { codes } = standardTable()
  const last = endColumn(layout, row) - 1
  for (let col = firstColumn(layout, row); col <= last; col++, items.advance()) {
    const item = items.head()
    const start = layout.indexOf(row, col) * size
    const end = start + size
    let at = start
    // A very large item takes several strides.
    for (let stop = start; at === stop && at < end; ) {
      const count = Math.min(end - at, STRIDE)
      stop = at + count
      at = item.readCharacters(codes, bytes, at, stop)
      if (pacer.isDueAfter(count + 1)) yield
    }
    if (at === end && item.isNil) continue
    const length = at - start + (yield* item.length(pacer))
    if (length !== size) return { col, detail: wrongSize(length, size) }
    return yield* failWith(new InvalidValue({ index: at - start }))
  }
  return undefined
}

/** The bytes of a list of values, end to end. */
export function* readVector(
  list: Tree,
  size: number,
  { memory }: Settings,
): Task<Bytes, BadVectorSpecification | InvalidValue | MemoryOverflow> {
  const detail = sizeFault(size) ?? (list === null ? "the list is empty" : undefined)
  if (detail !== undefined) return yield* badVector({ detail })
  const pacer = new Pacer()
  const items = Cursor.at(list)
  // A size that is wrong is reported as that, and not as the overflow that it might cause.
  const firstSize = yield* items.head().length(pacer)
  if (firstSize !== size) return yield* badVector({ detail: wrongSize(firstSize, size), item: 0 })

  const count = yield* items.length(pacer)
  if (count * size > memory) return yield* overflow()
  const bytes = new Uint8Array(new ArrayBuffer(count * size))
  const fault = yield* storeRow(items, bytes, rectangularLayout(1, count), 0, size, pacer)
  return fault === undefined ? bytes : yield* badVector({ detail: fault.detail, item: fault.col })
}

/** What the start of a list of rows says about its shape. */
interface Outline {
  readonly rows: number
  readonly firstRowLength: number
  /** Whether the first two rows differ in length, as they do if only a triangle is given. */
  readonly isRagged: boolean
}

/**
 * Only two rows are measured here. If the rows are shared, measuring all of them could take far longer than the limit
 * allows.
 */
function* outlineOf(list: Tree, size: number, pacer: Pacer): Task<Outline, BadMatrixSpecification> {
  const rest = Cursor.at(list)
  const detail = sizeFault(size) ?? (rest.isNil || rest.head().isNil ? "the matrix is empty" : undefined)
  if (detail !== undefined) return yield* badMatrix({ detail })
  const firstSize = yield* rest.head().head().length(pacer)
  if (firstSize !== size) return yield* badMatrix({ detail: wrongSize(firstSize, size), row: 0 })
  const rows = yield* rest.length(pacer)
  const firstRowLength = yield* rest.head().length(pacer)
  rest.advance()
  return { rows, firstRowLength, isRagged: rows > 1 && (yield* rest.head().length(pacer)) !== firstRowLength }
}

function* skip(items: Cursor, count: number, pacer: Pacer): Work<void> {
  for (let left = count; left > 0; left -= STRIDE)
    if (pacer.isDueAfter(items.skip(Math.min(left, STRIDE)))) yield
}

/** Copies a list of rows, which are whole or else hold only the layout's triangle, into a new array. */
function* storeRows(
  list: Tree,
  layout: Layout,
  areWhole: boolean,
  size: number,
  { memory }: Settings,
  pacer: Pacer,
): Task<Bytes, MatrixError> {
  if (layout.count * size > memory) return yield* overflow()
  const bytes = new Uint8Array(layout.count * size)
  for (let rest = Cursor.at(list), row = 0; !rest.isNil; rest.advance(), row++) {
    const items = rest.head()
    const first = firstColumn(layout, row)
    const expected = areWhole ? layout.cols : endColumn(layout, row) - first
    const found = yield* items.length(pacer)
    if (found !== expected)
      return yield* badMatrix({ detail: `a row has ${found} items instead of ${expected}`, row })
    if (areWhole && first > 0) yield* skip(items, Math.min(first, found), pacer)
    const fault = yield* storeRow(items, bytes, layout, row, size, pacer)
    if (fault !== undefined) return yield* badMatrix({ detail: fault.detail, row })
  }
  return bytes
}

/** The bytes of a list of rows in a rectangular array, with the dimensions that the list turned out to have. */
export function* readMatrix(
  list: Tree,
  size: number,
  form: {
    readonly square?: boolean | undefined
    readonly triangle?: Triangle | undefined
    readonly columnMajor?: boolean | undefined
  },
  limits: Settings,
): Task<{ readonly bytes: Bytes; readonly rows: number; readonly cols: number }, MatrixError> {
  const pacer = new Pacer()
  const { rows, firstRowLength, isRagged } = yield* outlineOf(list, size, pacer)
  const givenTriangle = isRagged ? form.triangle : undefined
  const cols = givenTriangle === "lower" ? rows : firstRowLength
  if (form.square && rows !== cols)
    return yield* badMatrix({ detail: `${rows} rows of ${cols} items are not a square` })
  if (givenTriangle === "upper" && rows > cols)
    return yield* badMatrix({ detail: "the triangle has too many rows" })
  const layout = rectangularLayout(rows, cols, form.columnMajor, form.triangle)
  return {
    bytes: yield* storeRows(list, layout, givenTriangle === undefined, size, limits, pacer),
    rows,
    cols,
  }
}

/** The bytes of one triangle of a list of rows, in a packed layout. */
export function* readPackedMatrix(
  list: Tree,
  layout: Layout,
  size: number,
  limits: Settings,
): Task<Bytes, MatrixError> {
  const detail = orderFault(layout.rows)
  if (detail !== undefined) return yield* badMatrix({ detail })
  const pacer = new Pacer()
  const { rows, isRagged } = yield* outlineOf(list, size, pacer)
  if (rows !== layout.rows)
    return yield* badMatrix({ detail: `there are ${rows} rows instead of ${layout.rows}` })
  return yield* storeRows(list, layout, !isRagged, size, limits, pacer)
}
