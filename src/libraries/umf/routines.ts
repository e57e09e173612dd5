/** The work of the `umf` library that may run in a worker thread: choosing pivots for sparsity, and solving. */
import type { Failure } from "../lu/factors.js"
import { solveSquare, type Strategy } from "../lu/solveSquare.js"
import { compress, type Compressed, type Entries } from "../numeric/sparse.js"
import { sizeAt, type Vector } from "../numeric/vectors.js"
import { orderForAnyPivots, orderForDiagonalPivots } from "./ordering.js"

/** A diagonal entry is the pivot unless it is smaller than this share of the largest candidate. */
const DIAGONAL_THRESHOLD = 0.01

/** Whether nine in ten diagonal entries of a scaled matrix are large enough to be pivots. */
const hasStrongDiagonal = ({ starts, rows, values }: Compressed, n: number): boolean => {
  let strong = 0
  for (let column = 0; column < n; column++)
    for (let k = starts[column]!; k < starts[column + 1]!; k++)
      if (rows[k] === column && sizeAt(values, k) >= DIAGONAL_THRESHOLD) strong++
  return strong >= 0.9 * n
}

/** Diagonal pivots give the sparsest factors where they will do. Pivots near the largest are the safer way. */
const sparsePivoting: Strategy = function* (a, matchedRows) {
  if (hasStrongDiagonal(a, matchedRows.length)) {
    const diagonal = matchedRows.map((_, column) => column)
    yield { order: orderForDiagonalPivots(a), preferredRows: diagonal, threshold: DIAGONAL_THRESHOLD }
  }
  yield { order: orderForAnyPivots(a), preferredRows: matchedRows, threshold: 0.5 }
}

/** The x with A x = b. */
const solve = (entries: Entries, b: Vector, mostBytes: number): Vector | Failure =>
  solveSquare(compress(entries, b.re.length, b.re.length), b, sparsePivoting, mostBytes)

/** Gives the routines to `Routines.make` and to worker threads. */
export const open = (): { readonly solve: typeof solve } => ({ solve })
