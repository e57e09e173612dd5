/** Sparse LU factors, by Gilbert and Peierls's method: each column is found by a sparse triangular solve. */
import type { Compressed } from "../numeric/sparse.js"
import {
  at,
  type Complex,
  over,
  put,
  real,
  resized,
  tabulate,
  times,
  type Vector,
  zerosLike,
} from "../numeric/vectors.js"

/** A matrix that grows by columns. */
class Columns implements Compressed {
  readonly starts: Int32Array
  rows = new Int32Array(0)
  values: Vector
  count = 0

  constructor(like: Compressed) {
    this.starts = new Int32Array(like.starts.length)
    this.values = zerosLike(like.values, 0)
  }

  /** The capacity that it takes to add this many entries. */
  capacityFor(more: number): number {
    return this.count + more <= this.rows.length ? this.rows.length : 2 * (this.count + more)
  }

  grow(capacity: number): void {
    if (capacity === this.rows.length) return
    const rows = new Int32Array(capacity)
    rows.set(this.rows)
    this.rows = rows
    this.values = resized(this.values, capacity)
  }

  push(row: number, value: Complex): void {
    this.rows[this.count] = row
    put(this.values, this.count++, value)
  }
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

export const sizeAt = ({ re, im }: Vector, index: number): number =>
  Math.abs(re[index]!) + Math.abs(im?.[index] ?? 0)

/** Finds the rows that a column comes to fill, by a depth-first search of L. */
const searcher = (a: Compressed, lower: Columns, stepOfRow: Int32Array) => {
  const n = stepOfRow.length
  const [found, path, resumeAt] = [new Int32Array(n), new Int32Array(n), new Int32Array(n)]
  const seenBy = new Int32Array(n).fill(-1)
  /** Each row comes before those that it changes. */
  return (column: number): Int32Array => {
    const { starts, rows } = lower
    let first = n
    for (let k = a.starts[column]!; k < a.starts[column + 1]!; k++) {
      let depth = seenBy[(path[0] = a.rows[k]!)] === column ? -1 : 0
      while (depth >= 0) {
        const row = path[depth]!
        const step = stepOfRow[row]!
        const end = step < 0 ? 0 : starts[step + 1]!
        let next = seenBy[row] === column ? resumeAt[depth]! : step < 0 ? 0 : starts[step]!
        seenBy[row] = column
        while (next < end && seenBy[rows[next]!] === column) next++
        resumeAt[depth] = next
        if (next < end) path[++depth] = rows[next]!
        else found[--first] = path[depth--]!
      }
    }
    return found.subarray(first)
  }
}

/** A diagonal entry is the pivot unless it is smaller than this share of the largest candidate. */
export const DIAGONAL_SHARE = 0.01

export type Solver = (b: Vector) => Vector

/** Factors A with its columns in this order, in at most `mostEntries` entries. */
export const factor = (
  a: Compressed,
  order: Int32Array,
  mostEntries: number,
): Solver | "singular" | "too large" => {
  const n = order.length
  const [lower, upper] = [new Columns(a), new Columns(a)]
  const [x, pivots] = [zerosLike(a.values, n), zerosLike(a.values, n)]
  const [stepOfRow, rowOfStep] = [new Int32Array(n).fill(-1), new Int32Array(n)]
  const reach = searcher(a, lower, stepOfRow)

  /** Leaves the column in `x` after all earlier steps, and gives the row of its pivot, or -1. */
  const eliminate = (column: number, rows: Int32Array): number => {
    subtractColumn(x, real(-1), a, column)
    let best = -1
    let most = 0
    for (let k = 0; k < rows.length; k++) {
      const row = rows[k]!
      if (stepOfRow[row]! >= 0) subtractColumn(x, at(x, row), lower, stepOfRow[row]!)
      else if (sizeAt(x, row) > most) most = sizeAt(x, (best = row))
    }
    return best >= 0 && stepOfRow[column]! < 0 && sizeAt(x, column) / most >= DIAGONAL_SHARE ? column : best
  }

  const moveToFactors = (rows: Int32Array, pivotRow: number): void => {
    const reciprocal = over(real(1), at(x, pivotRow))
    for (let k = 0; k < rows.length; k++) {
      const row = rows[k]!
      if (stepOfRow[row]! >= 0) upper.push(row, at(x, row))
      else if (row !== pivotRow) lower.push(row, times(at(x, row), reciprocal))
      put(x, row, real(0))
    }
  }

  for (let step = 0; step < n; step++) {
    const rows = reach(order[step]!)
    const pivotRow = eliminate(order[step]!, rows)
    if (pivotRow < 0) return "singular"
    const capacities = [lower.capacityFor(rows.length), upper.capacityFor(rows.length)] as const
    if (capacities[0] + capacities[1] > mostEntries) return "too large"
    lower.grow(capacities[0])
    upper.grow(capacities[1])
    put(pivots, step, at(x, pivotRow))
    moveToFactors(rows, pivotRow)
    lower.starts[step + 1] = lower.count
    upper.starts[step + 1] = upper.count
    stepOfRow[(rowOfStep[step] = pivotRow)] = step
  }

  const stepOfColumn = new Int32Array(n)
  order.forEach((column, step) => (stepOfColumn[column] = step))
  return (b) => {
    const y = resized(b, n)
    rowOfStep.forEach((row, step) => subtractColumn(y, at(y, row), lower, step))
    for (let step = n - 1; step >= 0; step--) {
      const value = over(at(y, rowOfStep[step]!), at(pivots, step))
      put(y, rowOfStep[step]!, value)
      subtractColumn(y, value, upper, step)
    }
    return tabulate(n, y.im !== undefined, (column) => at(y, rowOfStep[stepOfColumn[column]!]!))
  }
}
