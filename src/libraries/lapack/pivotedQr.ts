/**
 * QR factors with pivoting of both columns and rows. Taking long columns first reveals the rank. Taking large rows
 * first keeps the error in each row small beside that row, however the rows differ in size (Powell and Reid).
 */
import { Residual } from "../numeric/residual.js"
import {
  addMultiple,
  at,
  conj,
  copy,
  dot,
  EPSILON,
  largest,
  type Matrix,
  minus,
  norm,
  over,
  picked,
  placed,
  put,
  real,
  resized,
  scaled,
  sizeAt,
  swap,
  swapEntries,
  type Vector,
  zerosLike,
} from "../numeric/vectors.js"
import { applyQ, clearColumn, type Reflection, undoQ } from "./reflections.js"

/** A, with its rows and columns reordered, as Q R. */
export interface PivotedQr {
  /** One reflection for each column that was eliminated. Their number is the rank. */
  readonly q: ReadonlyArray<Reflection>
  /** The columns of R. Only as many entries of each count as there are reflections. */
  readonly r: Matrix
  /** The row and the column of A that each of R comes from. */
  readonly rowOrder: Int32Array
  readonly columnOrder: ReadonlyArray<number>
}

/** The next column is the first one that is at least this share of the longest, so earlier columns are preferred. */
const LONG_ENOUGH = 0.25

/** Factors the matrix with these columns. It stops when what is left of each is no longer than `negligible`. */
export const pivotedQr = (columns: Matrix, negligible = 0): PivotedQr => {
  const height = columns[0]!.re.length
  const r = columns.map(copy)
  const q: Array<Reflection> = []
  const rowOrder = Int32Array.from({ length: height }, (_, row) => row)
  const columnOrder = [...columns.keys()]
  for (let k = 0; k < Math.min(height, r.length); k++) {
    const lengths = r.map((column, j) => (j < k ? 0 : norm(column, k)))
    const longest = lengths.reduce((most, length) => Math.max(most, length))
    if (!(longest > negligible)) break
    const next = lengths.findIndex((length) => length > negligible && length >= LONG_ENOUGH * longest)
    r.splice(k, 0, ...r.splice(next, 1))
    columnOrder.splice(k, 0, ...columnOrder.splice(next, 1))
    let row = k
    for (let i = k + 1; i < height; i++) if (sizeAt(r[k]!, i) > sizeAt(r[k]!, row)) row = i
    swap(rowOrder, k, row)
    for (const v of [...r.slice(k), ...q.map(({ u }) => u)]) swapEntries(v, k, row)
    q.push(clearColumn(r, k, k))
  }
  return { q, r, rowOrder, columnOrder }
}

/** Solves R x = the first entries of b. A remainder no larger than `negligible` gives an x of exactly zero. */
export const solveUpper = ({ q, r }: PivotedQr, b: Vector, negligible = 0): Vector => {
  const x = resized(b, q.length)
  for (let k = q.length - 1; k >= 0; k--) {
    put(x, k, sizeAt(x, k) <= negligible ? real(0) : over(at(x, k), at(r[k]!, k)))
    addMultiple(x, scaled(at(x, k), -1), r[k]!, 0, k)
  }
  return x
}

/** The unknowns of the equations s + A x = b and A* s = c. */
export interface Augmented {
  readonly x: Vector
  readonly s: Vector
}

const solveOnce = (qr: PivotedQr, b: Vector, c: Vector): Augmented => {
  const { q, r, rowOrder, columnOrder } = qr
  const h = picked(c, columnOrder)
  for (let k = 0; k < q.length; k++) put(h, k, over(minus(at(h, k), dot(r[k]!, h, 0, k)), conj(at(r[k]!, k))))
  const d = undoQ(q, picked(b, rowOrder))
  addMultiple(d, real(-1), h)
  const x = solveUpper(qr, d)
  d.re.set(h.re)
  d.im?.set(h.im!)
  return { x: placed(x, columnOrder), s: placed(applyQ(q, d), rowOrder) }
}

const MOST_REFINEMENTS = 20

/**
 * For a matrix with independent columns, gives a function that solves s + A x = b and A* s = c. With c = 0, x minimises
 * |A x - b|. With b = 0, s is the shortest solution of A* s = c. Refining x and s together (Björck) makes them accurate
 * even where the fit is poor, which refining x alone does not.
 */
export const augmentedSolver = (columns: Matrix): ((b: Vector, c: Vector) => Augmented) => {
  const qr = pivotedQr(columns)
  const one = zerosLike(columns[0]!, 1)
  one.re[0] = 1
  return (b, c) => {
    const { x, s } = solveOnce(qr, b, c)
    for (let round = 0, change = Infinity; round < MOST_REFINEMENTS; round++) {
      const [first, second] = [new Residual(b), new Residual(c)]
      for (let i = 0; i < b.re.length; i++) first.subtract(i, one, 0, s, i)
      columns.forEach((column, j) => {
        for (let i = 0; i < b.re.length; i++) {
          first.subtract(i, column, i, x, j)
          second.subtract(j, column, i, s, i, -1)
        }
      })
      const correction = solveOnce(qr, first.rounded(), second.rounded())
      const before = change
      change = largest(correction.x)
      // The first correction can be the smaller by luck, so it is not held against the second.
      if (!(change < (round < 2 ? Infinity : before))) break
      addMultiple(x, real(1), correction.x)
      addMultiple(s, real(1), correction.s)
      if (round > 0 && change <= EPSILON * largest(x)) break
    }
    return { x, s }
  }
}
