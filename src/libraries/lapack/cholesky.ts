/** Cholesky's factorisation, for `dpptrf` and `zpptrf`. It is as accurate in any units, so nothing is scaled. */
import {
  addMultiple,
  at,
  conj,
  copy,
  type Matrix,
  put,
  real,
  scale,
  scaled,
  slice,
} from "../numeric/vectors.js"

/**
 * The rows of U from the diagonal on, where A = U* U, or undefined if A is not positive definite. The given rows are
 * those of A's upper triangle.
 */
export const cholesky = (rows: Matrix): Matrix | undefined => {
  const u = rows.map(copy)
  for (const [k, row] of u.entries()) {
    const root = Math.sqrt(row.re[k]!)
    if (!(root > 0)) return undefined
    put(scale(row, real(1 / root)), k, real(root))
    for (let j = k + 1; j < u.length; j++) addMultiple(u[j]!, scaled(conj(at(row, j)), -1), row, j)
  }
  return u.map((row, k) => slice(row, k))
}
