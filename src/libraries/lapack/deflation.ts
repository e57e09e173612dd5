/** The test by which the QR methods for tridiagonal and bidiagonal matrices split off the part that is finished. */
import { EPSILON } from "../numeric/vectors.js"

/**
 * For a matrix with diagonal `d` and `e` beside it, finds where the block that ends at `high` starts, and makes the
 * negligible entry before it zero. An entry is judged by its neighbours and not by the whole matrix, which keeps small
 * values accurate. One that is no larger than `tiny` is always negligible.
 */
export const splitOffBlock = (d: Float64Array, e: Float64Array, high: number, tiny: number): number => {
  for (let low = high; low > 0; low--) {
    if (Math.abs(e[low - 1]!) > tiny + (EPSILON / 2) * (Math.abs(d[low - 1]!) + Math.abs(d[low]!))) continue
    e[low - 1] = 0
    return low
  }
  return 0
}
