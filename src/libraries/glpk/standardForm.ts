/** A linear program in standard form, and the test that every answer must pass before it is returned. */
import { sparseResidual } from "../numeric/residual.js"
import { type Compressed, sizesOfTerms } from "../numeric/sparse.js"
import { dot, realVector } from "../numeric/vectors.js"

/** Minimise `costs · x` subject to `matrix x = totals` and x ≥ 0. */
export interface StandardForm {
  readonly costs: Float64Array
  readonly matrix: Compressed
  readonly totals: Float64Array
}

/** Why there is no answer. "failed" means that the solver could not tell. */
export type Verdict = "infeasible" | "unbounded" | "failed"

/** The cost of a point. */
export const costOf = (costs: Float64Array, x: Float64Array): number =>
  dot(realVector(costs), realVector(x)).re

/** How well a point meets each constraint. */
export interface Fit {
  /** Each total, less the sum of its row's terms. */
  readonly residuals: Float64Array
  /** The sum of the sizes of each row's terms and total. A residual is judged beside it, so units do not matter. */
  readonly sizes: Float64Array
}

/** Measures how well `x` meets the constraints. */
export const fitOf = ({ matrix, totals }: StandardForm, x: Float64Array): Fit => ({
  residuals: sparseResidual(matrix, realVector(x), realVector(totals)).re,
  sizes: sizesOfTerms(matrix, x, totals.length).map((size, row) => size + Math.abs(totals[row]!)),
})

/** The largest in size of the errors that are over `tolerance` times their own `sizes`, or 0 if there is none. */
export const largestExcess = (errors: Float64Array, sizes: Float64Array, tolerance: number): number =>
  errors.reduce(
    (most, error, k) => (Math.abs(error) <= tolerance * sizes[k]! ? most : Math.max(most, Math.abs(error))),
    0,
  )

/** A term that is no more than this share of its row could be left by rounding. */
const ROUNDING_SHARE = 1e-13

/**
 * Sets to zero the variables that are negative, or positive only by rounding. No threshold on their values can tell
 * those, since each variable has its own units. A variable is kept if it makes a difference to a row that matters. A
 * row matters if its total is not zero, or if it has a variable that is kept.
 */
export const withoutNoise = ({ matrix, totals }: StandardForm, given: Float64Array): Float64Array => {
  const { starts, rows, values } = matrix
  const x = given.map((value) => Math.max(0, value))
  const sizes = sizesOfTerms(matrix, x, totals.length)
  const significantIn = Array.from(totals, (): Array<number> => [])
  x.forEach((value, column) => {
    for (let k = starts[column]!; k < starts[column + 1]!; k++)
      if (Math.abs(values.re[k]!) * value > ROUNDING_SHARE * sizes[rows[k]!]!)
        significantIn[rows[k]!]!.push(column)
  })
  const kept = new Float64Array(x.length)
  // Iterating over a set also visits what is added meanwhile.
  const rowsThatMatter = new Set([...totals.keys()].filter((row) => totals[row] !== 0))
  for (const row of rowsThatMatter)
    for (const column of significantIn[row]!) {
      if (kept[column] !== 0) continue
      kept[column] = x[column]!
      for (let k = starts[column]!; k < starts[column + 1]!; k++)
        if (values.re[k] !== 0) rowsThatMatter.add(rows[k]!)
    }
  return kept
}

/** The least size among the numbers that are not zero, and the greatest. Both are 1 if all are zero. */
export const rangeOf = (numbers: Float64Array): { readonly least: number; readonly most: number } => {
  let [least, most] = [Infinity, 0]
  for (const x of numbers) {
    if (x !== 0) least = Math.min(least, Math.abs(x))
    most = Math.max(most, Math.abs(x))
  }
  return most === 0 ? { least: 1, most: 1 } : { least, most }
}
