/** Sparse matrices: as the list of entries that programs give, and compressed by column for the methods. */
import { type Complex, type Matrix, picked, sizeAt, slice, type Vector, zerosLike } from "./vectors.js"

/** Entries in any order. Those with the same place add up. */
export interface Entries {
  readonly rows: Int32Array
  readonly columns: Int32Array
  readonly values: Vector
}

/** Column j has the entries from `starts[j]` up to `starts[j + 1]`, each in a row of its own. */
export interface Compressed {
  readonly starts: Int32Array
  readonly rows: Int32Array
  readonly values: Vector
}

/** Sorts entries by column, and adds up those with the same place. */
export const compress = (entries: Entries, rowCount: number, columnCount: number): Compressed => {
  const count = entries.rows.length
  const firstInColumn = new Int32Array(columnCount).fill(-1)
  const nextInColumn = new Int32Array(count)
  for (let k = count - 1; k >= 0; k--) {
    nextInColumn[k] = firstInColumn[entries.columns[k]!]!
    firstInColumn[entries.columns[k]!] = k
  }
  const [starts, rows] = [new Int32Array(columnCount + 1), new Int32Array(count)]
  const values = zerosLike(entries.values)
  const placeOfRow = new Int32Array(rowCount).fill(-1)
  let end = 0
  for (let column = 0; column < columnCount; starts[++column] = end) {
    for (let k = firstInColumn[column]!; k >= 0; k = nextInColumn[k]!) {
      const row = entries.rows[k]!
      if (placeOfRow[row]! < starts[column]!) rows[(placeOfRow[row] = end++)] = row
      values.re[placeOfRow[row]!]! += entries.values.re[k]!
      if (values.im !== undefined) values.im[placeOfRow[row]!]! += entries.values.im![k]!
    }
  }
  return { starts, rows: rows.slice(0, end), values: slice(values, 0, end) }
}

/** The entries of a dense matrix that are not zero. The matrix is given as its columns. */
export const compressColumns = (columns: Matrix): Compressed => {
  const height = columns[0]!.re.length
  const starts = new Int32Array(columns.length + 1)
  const rows = new Int32Array(height * columns.length)
  const { re, im } = zerosLike(columns[0]!, rows.length)
  let end = 0
  columns.forEach((column, j) => {
    for (let row = 0; row < height; row++) {
      if (sizeAt(column, row) === 0) continue
      re[end] = column.re[row]!
      if (im !== undefined) im[end] = column.im![row]!
      rows[end++] = row
    }
    starts[j + 1] = end
  })
  return {
    starts,
    rows: rows.subarray(0, end),
    values: { re: re.subarray(0, end), im: im?.subarray(0, end) },
  }
}

/** The matrix that has only these columns, in this order. */
export const selectColumns = (
  { starts, rows, values }: Compressed,
  columns: ReadonlyArray<number>,
): Compressed => {
  const entries: Array<number> = []
  const newStarts = new Int32Array(columns.length + 1)
  columns.forEach((column, j) => {
    for (let k = starts[column]!; k < starts[column + 1]!; k++) entries.push(k)
    newStarts[j + 1] = entries.length
  })
  return {
    starts: newStarts,
    rows: Int32Array.from(entries, (k) => rows[k]!),
    values: picked(values, entries),
  }
}

/** |A| |x|: for each row of A x, the sum of the sizes of its terms. */
export const sizesOfTerms = (
  { starts, rows, values }: Compressed,
  x: Float64Array,
  rowCount: number,
): Float64Array => {
  const sizes = new Float64Array(rowCount)
  for (let column = 0; column < x.length; column++)
    for (let k = starts[column]!; k < starts[column + 1]!; k++)
      sizes[rows[k]!]! += sizeAt(values, k) * Math.abs(x[column]!)
  return sizes
}

/** Subtracts a multiple of a sparse column from `x`. */
export const subtractColumn = (
  x: Vector,
  factor: Complex,
  { starts, rows, values }: Compressed,
  column: number,
): void => {
  const { re, im } = factor
  const { re: xRe, im: xIm } = x
  const { re: aRe, im: aIm } = values
  const end = starts[column + 1]!
  if (xIm === undefined || aIm === undefined)
    for (let k = starts[column]!; k < end; k++) xRe[rows[k]!]! -= re * aRe[k]!
  else
    for (let k = starts[column]!; k < end; k++) {
      xRe[rows[k]!]! -= re * aRe[k]! - im * aIm[k]!
      xIm[rows[k]!]! -= re * aIm[k]! + im * aRe[k]!
    }
}

/**
 * Subtracts from `x[target]` the inner product of a sparse vector with `x`. The vector's rows are `rows[from..to]`, and
 * its entries, which are conjugated, start at `values[offset]`.
 */
export const subtractSparseDot = (
  x: Vector,
  target: number,
  values: Vector,
  offset: number,
  rows: Int32Array,
  from: number,
  to: number,
): void => {
  const { re: xRe, im: xIm } = x
  const { re: aRe, im: aIm } = values
  let re = 0
  let im = 0
  for (let i = from, k = offset; i < to; i++, k++) {
    const row = rows[i]!
    re += aRe[k]! * xRe[row]!
    if (xIm === undefined) continue
    re += aIm![k]! * xIm[row]!
    im += aRe[k]! * xIm[row]! - aIm![k]! * xRe[row]!
  }
  xRe[target]! -= re
  if (xIm !== undefined) xIm[target]! -= im
}
