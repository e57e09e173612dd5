/**
 * Reads a program's lists of numbers into typed arrays, for the numerical libraries. Reading takes turns with other
 * work, checks the memory limit first, and raises the same exceptions as the C avram.
 */
import { bytesPerPair } from "../../services/Limits.js"
import { waitFor } from "../../scheduler/tasks.js"
import { length, type Tree } from "../../tree/Tree.js"
import { badValue, complexOf, doubleOf, listOfDouble, sizeOf } from "../values.js"
import { packedFormOf, readPacked, readPackedEntries } from "./packedLists.js"
import type { Entries } from "./sparse.js"
import { refuse, reserve, type Steps } from "./steps.js"
import { type Matrix, type Vector, zeros } from "./vectors.js"

export { writeMatrix, writeVector } from "./packedLists.js"

/** The exception for a matrix that is empty or ragged, or holds the wrong kind of number. */
export const BAD_MATRIX = "bad matrix specification"
const BAD_VECTOR = "bad vector specification"

/** How many items are converted before other work may have a turn. */
const BATCH = 512

const bytesPerNumber = (isComplex: boolean): number => (isComplex ? 16 : 8)

/** The bytes that a list of this many numbers is charged against the memory limit. */
export const listBytes = (count: number, isComplex: boolean): number =>
  count * (bytesPerNumber(isComplex) + 1) * bytesPerPair

/** The bytes that a matrix is charged, with room for the copies that a method makes and for each vector's objects. */
export const matrixBytes = (rows: number, columns: number, isComplex: boolean): number =>
  8 * rows * columns * bytesPerNumber(isComplex) + 1024 * (rows + columns)

/** The value of a natural number, which is rounded if it is too large for a double to hold exactly. */
export const naturalOf = (list: Tree): number => sizeOf(list, Infinity)

/** Reads a double, or raises the C avram's exception for a value that is not one. */
export function* readDouble(list: Tree): Steps<number> {
  return doubleOf(list) ?? (yield* waitFor(badValue(list)))
}

/** Puts an item into a vector. False means that the item is not a number of the vector's kind. */
const store = (item: Tree, { re, im }: Vector, index: number): boolean => {
  if (im === undefined) {
    const x = doubleOf(item)
    re[index] = x ?? 0
    return x !== undefined
  }
  const z = complexOf(item)
  re[index] = z?.re ?? 0
  im[index] = z?.im ?? 0
  return z !== undefined
}

/** Fills a range of a vector from a list. Unless the list is just as long, it raises `mismatch`. */
export function* readInto(
  list: Tree,
  v: Vector,
  mismatch: string,
  from = 0,
  to: number = v.re.length,
): Steps<Vector> {
  const packed = packedFormOf(list)
  if (packed !== undefined && (yield* readPacked(packed, v, from, to))) return v
  let rest = list
  for (let index = from; index < to; index++, rest = rest.tail) {
    if (rest === null) return yield* refuse(mismatch)
    if (!store(rest.head, v, index)) return yield* waitFor(badValue(rest.head))
    if (index % BATCH === BATCH - 1) yield
  }
  return rest === null ? v : yield* refuse(mismatch)
}

/** Whether a list starts with a number of the right kind. */
export const startsWithNumber = (list: Tree, isComplex: boolean): boolean =>
  list !== null && length(list.head) === bytesPerNumber(isComplex)

/** Reads a list of numbers, which may be empty. */
export function* readNumbers(list: Tree, isComplex = false): Steps<Vector> {
  const count = length(list)
  yield* reserve(count * bytesPerNumber(isComplex))
  return yield* readInto(list, zeros(count, isComplex), BAD_VECTOR)
}

/** Reads a list of numbers, which must not be empty. */
export const readVector = (list: Tree, isComplex = false): Steps<Vector> =>
  startsWithNumber(list, isComplex) ? readNumbers(list, isComplex) : refuse(BAD_VECTOR)

/** Reads a list of rows. Each must hold `columns` numbers, or this raises `mismatch`. */
export function* readRows(list: Tree, columns: number, isComplex: boolean, mismatch: string): Steps<Matrix> {
  // Rows can be shared, so a small tree can stand for a vast matrix.
  yield* reserve(matrixBytes(length(list), columns, isComplex))
  const rows: Array<Vector> = []
  for (let rest = list; rest !== null; rest = rest.tail) {
    rows.push(yield* readInto(rest.head, zeros(columns, isComplex), mismatch))
    yield
  }
  return rows
}

/** Reads a list of rows of equal length, which must not be empty. */
export const readMatrix = (list: Tree, isComplex: boolean): Steps<Matrix> =>
  list !== null && startsWithNumber(list.head, isComplex)
    ? readRows(list, length(list.head), isComplex, BAD_MATRIX)
    : refuse(BAD_MATRIX)

/** Reads `<((row,column),value)...>`, and raises `malformed` for an entry that lies outside the matrix. */
export function* readEntries(
  list: Tree,
  shape: { readonly rows: number; readonly columns: number; readonly isComplex: boolean },
  malformed: string,
): Steps<Entries> {
  const count = length(list)
  yield* reserve(count * 4 * bytesPerNumber(shape.isComplex))
  const entries = {
    rows: new Int32Array(count),
    columns: new Int32Array(count),
    values: zeros(count, shape.isComplex),
  }
  const packed = packedFormOf(list)
  if (packed !== undefined && (yield* readPackedEntries(packed, entries, shape.rows, shape.columns)))
    return entries
  for (let rest = list, index = 0; rest !== null; rest = rest.tail, index++) {
    const entry = rest.head
    if (!entry?.head) return yield* refuse(malformed)
    const row = naturalOf(entry.head.head)
    const column = naturalOf(entry.head.tail)
    if (row >= shape.rows || column >= shape.columns) return yield* refuse(malformed)
    if (!store(entry.tail, entries.values, index)) return yield* waitFor(badValue(entry.tail))
    entries.rows[index] = row
    entries.columns[index] = column
    if (index % BATCH === 0) yield
  }
  return entries
}

/** Reads a list of naturals, and raises `tooLarge` for one that is not below `bound`. */
export function* readIndices(list: Tree, bound: number, tooLarge: string): Steps<Int32Array> {
  const indices = new Int32Array(length(list))
  for (let rest = list, at = 0; rest !== null; rest = rest.tail, at++) {
    const index = naturalOf(rest.head)
    if (index >= bound) return yield* refuse(tooLarge)
    indices[at] = index
    if (at % BATCH === 0) yield
  }
  return indices
}

/** Writes a double. Every NaN is written alike, because programs can see its bits and processors differ in them. */
export const writeDouble = (x: number): Tree => listOfDouble(Number.isNaN(x) ? NaN : x)
