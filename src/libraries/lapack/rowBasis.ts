/**
 * An orthonormal basis for the rows of a matrix, for `dgesdd` and `zgesdd`: its right singular vectors.
 *
 * The R of a pivoted QR factorisation has the same vectors, and its diagonal shows whether the singular values differ
 * widely. If they do, the usual method would lose the directions of the small ones. Then pairs of rows are rotated until
 * all are orthogonal, which is slower and keeps them (Hestenes's one-sided form of Jacobi's method).
 */
import {
  abs,
  conjugate,
  copy,
  dot,
  EPSILON,
  type Matrix,
  moderated,
  norm,
  phase,
  placed,
  resized,
  rotate,
  scale,
  sizeAt,
  transpose,
  type Vector,
} from "../numeric/vectors.js"
import { standardise } from "./eigen.js"
import { jacobiTangent, MOST_SWEEPS } from "./jacobi.js"
import { pivotedQr } from "./pivotedQr.js"
import { dependenceOf } from "./rank.js"
import { clearColumn, columnOfQ } from "./reflections.js"
import { svd } from "./svd.js"

/** As in the C avram, the rank ends where a singular value is this much smaller than the one before. */
const RANK_GAP = 1e-8

/** In a matrix whose largest entry is near 1, a shorter row counts as zero, so that no square underflows. */
const TINY = 1e-130

/** Rotates rows in place until they are orthogonal. False means that the method did not converge. */
const orthogonalise = (rows: Matrix): boolean => {
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    const squares = rows.map((row) => dot(row, row).re)
    let worst = 0
    for (let p = 0; p < rows.length; p++)
      for (let q = p + 1; q < rows.length; q++) {
        const overlap = dot(rows[q]!, rows[p]!)
        const cosine = abs(overlap) / (Math.sqrt(squares[p]!) * Math.sqrt(squares[q]!))
        if (!(cosine > EPSILON)) continue
        worst = Math.max(worst, cosine)
        if (overlap.im !== 0) scale(rows[q]!, phase(overlap))
        const coupling = overlap.im === 0 ? overlap.re : abs(overlap)
        const tangent = jacobiTangent(squares[p]!, squares[q]!, coupling)
        const c = 1 / Math.sqrt(1 + tangent * tangent)
        rotate(rows[p]!, rows[q]!, c, c * tangent)
        squares[p]! += tangent * coupling
        squares[q]! -= tangent * coupling
      }
    if (worst < 32 * EPSILON) return true
  }
  return false
}

/** The usual method loses about as many digits as this ratio between singular values has. */
const WIDEST_SPREAD = 1e4

/** The singular values of a triangular matrix in decreasing order, each with a multiple of its vector. */
const singularRows = (
  rows: Matrix,
): ReadonlyArray<{ readonly value: number; readonly row: Vector }> | undefined => {
  const last = rows.length - 1
  if (last > 0 && sizeAt(rows[0]!, 0) < WIDEST_SPREAD * sizeAt(rows[last]!, last)) {
    const parts = svd(rows, { left: false })
    return parts?.right.map((v, k) => ({ value: parts.values[k]!, row: conjugate(v) }))
  }
  if (!orthogonalise(rows)) return undefined
  return rows.map((row) => ({ value: norm(row), row })).sort((a, b) => b.value - a.value)
}

/** A vector of length 1 that is orthogonal to these, which are fewer than its length. */
const orthogonalTo = (vectors: Matrix, like: Vector): Vector => {
  const columns = vectors.map(copy)
  return columnOfQ(
    columns.map((_, k) => clearColumn(columns, k, k)),
    like,
    vectors.length,
  )
}

/**
 * The basis, with the most significant vector first, or undefined if the method does not converge. As in the C avram,
 * it has one vector more than the rank if the matrix has room for more.
 */
export const rowBasis = (given: Matrix): Matrix | undefined => {
  const columns = transpose(given)
  const { q, r, columnOrder } = pivotedQr(moderated(columns).matrix, TINY)
  const sorted = singularRows(transpose(r.map((column) => resized(column, q.length))))
  if (sorted === undefined) return undefined
  let rank = 1
  while (rank < sorted.length && sorted[rank]!.value > RANK_GAP * sorted[rank - 1]!.value) rank++
  const most = Math.min(given.length, columns.length)
  // A gap may mean only that some rows or columns are in much larger units than the rest.
  if (rank + 1 < most) rank = Math.max(rank, dependenceOf(columns, RANK_GAP).basis.length)
  const count = Math.min(most, rank + 1)
  const basis = sorted.slice(0, count).map(({ row }) => standardise(placed(row, columnOrder)))
  while (basis.length < count) basis.push(standardise(orthogonalTo(basis, given[0]!)))
  return basis
}
