/**
 * Residuals such as b - A x, in twice the precision of a double.
 *
 * When x is nearly right, the terms of a residual cancel, and in plain arithmetic only rounding error is left. Here
 * the error of each product (Dekker) and of each sum (Knuth) is recovered exactly and carried along. Refining a
 * solution with such residuals makes it accurate to the last digit, unless the problem is nearly singular.
 */
import type { Compressed } from "./sparse.js"
import { addMultiple, copy, real, type Vector, zerosLike } from "./vectors.js"

/** Multiplying by this splits a double into two halves whose products are exact. It overflows above 1e300. */
const SPLITTER = 2 ** 27 + 1

const addProduct = (sums: Float64Array, errors: Float64Array, index: number, a: number, b: number): void => {
  const aHigh = SPLITTER * a - (SPLITTER * a - a)
  const bHigh = SPLITTER * b - (SPLITTER * b - b)
  const aLow = a - aHigh
  const bLow = b - bHigh
  const product = a * b
  const productError = aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow
  const before = sums[index]!
  const sum = before + product
  const added = sum - before
  sums[index] = sum
  errors[index]! += before - (sum - added) + (product - added) + productError
}

/** A vector from which products are subtracted. */
export class Residual {
  private readonly sums: Vector
  private readonly errors: Vector

  constructor(start: Vector) {
    this.sums = copy(start)
    this.errors = zerosLike(start)
  }

  /** Subtracts `a[j] x[k]` from entry `index`, or `conj(a[j]) x[k]` if `imaginarySign` is -1. */
  subtract(index: number, a: Vector, j: number, x: Vector, k: number, imaginarySign: 1 | -1 = 1): void {
    const { sums, errors } = this
    addProduct(sums.re, errors.re, index, -a.re[j]!, x.re[k]!)
    if (sums.im === undefined) return
    const aIm = imaginarySign * a.im![j]!
    addProduct(sums.re, errors.re, index, aIm, x.im![k]!)
    addProduct(sums.im, errors.im!, index, -a.re[j]!, x.im![k]!)
    addProduct(sums.im, errors.im!, index, -aIm, x.re[k]!)
  }

  /** The vector as it stands, rounded to doubles. */
  rounded(): Vector {
    const result = copy(this.sums)
    addMultiple(result, real(1), this.errors)
    return result
  }
}

/** b - A x for a sparse matrix, rounded only once. */
export const sparseResidual = ({ starts, rows, values }: Compressed, x: Vector, b: Vector): Vector => {
  const residual = new Residual(b)
  for (let column = 0; column < x.re.length; column++)
    for (let k = starts[column]!; k < starts[column + 1]!; k++)
      residual.subtract(rows[k]!, values, k, x, column)
  return residual.rounded()
}
