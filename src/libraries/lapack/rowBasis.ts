/** An orthonormal basis for the rows of a matrix, for `dgesdd` and `zgesdd`. */
import { conjugate, type Matrix, moderated, placed, resized, transpose } from "../numeric/vectors.js"
import { standardise } from "./eigen.js"
import { pivotedQr } from "./pivotedQr.js"
import { dependenceOf } from "./rank.js"
import { svd } from "./svd.js"

/** As in the C avram, the rank ends where a singular value is this much smaller than the one before. */
const RANK_GAP = 1e-8

/**
 * The right singular vectors, the most significant first, or undefined if the method does not converge. As in the C
 * avram, there is one more than the rank if the matrix has more.
 */
export const rowBasis = (rows: Matrix): Matrix | undefined => {
  const columns = transpose(rows)
  // R has the same right singular vectors as A. Its entries decrease along the diagonal, so the small ones survive.
  const { r, columnOrder } = pivotedQr(moderated(columns).matrix)
  const height = Math.min(rows.length, columns.length)
  const parts = svd(transpose(r.map((column) => resized(column, height))), { left: false })
  if (parts === undefined) return undefined
  const { values, right } = parts
  let rank = 1
  while (rank < height && values[rank]! > RANK_GAP * values[rank - 1]!) rank++
  // A gap may mean only that some rows or columns are in much larger units than the rest.
  if (rank + 1 < height) rank = Math.max(rank, dependenceOf(columns, RANK_GAP).basis.length)
  return right.slice(0, rank + 1).map((v) => standardise(placed(conjugate(v), columnOrder)))
}
