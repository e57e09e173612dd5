/**
 * Scaling by powers of two, which rounds nothing. A scaling is kept as its exponents, because a factor can lie outside
 * the range of a double when the scaled number does not.
 */
import type { Compressed } from "./sparse.js"
import { sizeAt, type Vector, zerosLike } from "./vectors.js"

/** Entry (i, j) of a matrix is multiplied by 2 to the power `rows[i] + columns[j]`. */
export interface Scaling {
  readonly rows: Int32Array
  readonly columns: Int32Array
}

const STRIDE = 1000
const powersOfTwo = Float64Array.from({ length: 2 * STRIDE + 1 }, (_, k) => 2 ** (k - STRIDE))

/** C's `ldexp`. */
export const timesPowerOfTwo = (x: number, exponent: number): number => {
  if (Math.abs(exponent) <= STRIDE) return x * powersOfTwo[exponent + STRIDE]!
  const part = Math.sign(exponent) * STRIDE
  return timesPowerOfTwo(x * powersOfTwo[part + STRIDE]!, exponent - part)
}

/** A copy with each entry `i` multiplied by 2 to the power `exponents[i] + shift`. */
export const rescaled = ({ re, im }: Vector, exponents: Int32Array, shift = 0): Vector => {
  const rescale = (part: Float64Array): Float64Array => {
    const result = new Float64Array(part.length)
    for (let i = 0; i < part.length; i++) result[i] = timesPowerOfTwo(part[i]!, exponents[i]! + shift)
    return result
  }
  return { re: rescale(re), im: im && rescale(im) }
}

/** The shift for which the largest entry of `rescaled(v, exponents, shift)` is near 1. */
export const shiftToUnit = (v: Vector, exponents: Int32Array): number => {
  let most = -Infinity
  for (let i = 0; i < v.re.length; i++) most = Math.max(most, Math.log2(sizeAt(v, i)) + exponents[i]!)
  return Number.isFinite(most) ? -Math.round(most) : 0
}

/** A scaled copy of a sparse matrix. */
export const rescaledSparse = ({ starts, rows, values }: Compressed, scaling: Scaling): Compressed => {
  const scaled = zerosLike(values)
  for (let column = 0; column < scaling.columns.length; column++)
    for (let k = starts[column]!; k < starts[column + 1]!; k++) {
      const exponent = scaling.rows[rows[k]!]! + scaling.columns[column]!
      scaled.re[k] = timesPowerOfTwo(values.re[k]!, exponent)
      if (scaled.im !== undefined) scaled.im[k] = timesPowerOfTwo(values.im![k]!, exponent)
    }
  return { starts, rows, values: scaled }
}
