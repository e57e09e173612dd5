/** Dense square systems of equations, for `dgesvx` and `zgesvx`. */
import { solveSquare, type Strategy } from "../lu/solveSquare.js"
import { compressColumns } from "../numeric/sparse.js"
import { type Matrix, transpose, type Vector } from "../numeric/vectors.js"

/** Partial pivoting. The rare matrices whose entries grow exponentially under it do so only in one order of columns. */
const partialPivoting: Strategy = (_, preferredRows) => {
  const order = preferredRows.map((__, column) => column)
  return [order, order.toReversed()].map((each) => ({ order: each, preferredRows, threshold: 1 }))
}

/** The x with A x = b, or undefined if A is singular to working precision. */
export const solve = (rows: Matrix, b: Vector): Vector | undefined => {
  const x = solveSquare(compressColumns(transpose(rows)), b, partialPivoting, Infinity)
  return typeof x === "string" ? undefined : x
}
