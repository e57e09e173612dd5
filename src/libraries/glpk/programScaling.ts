/**
 * Scales a linear program so that its numbers are as near 1 as they can be.
 *
 * HiGHS has absolute tolerances and scales only a little, so the units of rows and variables must be taken out first.
 * Dividing by the largest entry will not do, since one penalty or "big M" then puts all the others under the
 * tolerances. Instead the sum of the squares of the logarithms is minimised (Curtis and Reid). One large number has
 * little effect on that, and the scaled program is the same in whatever units it was given.
 */
import { rescaled, rescaledSparse, type Scaling, shiftToUnit } from "../numeric/scaling.js"
import { addMultiple, dot, largest, real, realVector, scale } from "../numeric/vectors.js"
import type { StandardForm } from "./standardForm.js"

/** One number of the program. Scaling adds the exponents of its two lines to its logarithm. */
interface Term {
  readonly row: number
  readonly column: number
  readonly logarithm: number
  readonly weight: number
}

const MOST_ITERATIONS = 500

/** The exponents that minimise the weighted squares, by conjugate gradients on the normal equations. */
const bestExponents = (terms: ReadonlyArray<Term>, count: number): Float64Array => {
  const sumsByLine = (valueOf: (term: Term) => number) => {
    const sums = new Float64Array(count)
    for (const term of terms) {
      const value = term.weight * valueOf(term)
      sums[term.row]! += value
      sums[term.column]! += value
    }
    return realVector(sums)
  }
  const weights = sumsByLine(() => 1).re
  const residual = sumsByLine(({ logarithm }) => -logarithm)
  const [exponents, direction] = [realVector(new Float64Array(count)), realVector(new Float64Array(count))]
  for (let iteration = 0, before = Infinity; iteration < MOST_ITERATIONS; iteration++) {
    const step = realVector(residual.re.map((value, line) => value / (weights[line]! || 1)))
    if (!(largest(step) > 0.003)) break
    const progress = dot(step, residual).re
    addMultiple(scale(direction, real(progress / before)), real(1), step)
    before = progress
    const image = sumsByLine(({ row, column }) => direction.re[row]! + direction.re[column]!)
    const length = progress / dot(direction, image).re
    addMultiple(exponents, real(length), direction)
    addMultiple(residual, real(-length), image)
  }
  return exponents.re
}

/** Costs and totals count for less than the matrix, since they more often differ widely for good reason. */
const BORDER_WEIGHT = 1 / 8

/** The coefficient of a whole variable is often a "big M", which says nothing about the other variables' units. */
const WHOLE_WEIGHT = 1 / 256

/** The scaling of a program. A variable that must be whole keeps its units. */
export const geometricScaling = ({ costs, matrix, totals }: StandardForm, isWhole?: Uint8Array): Scaling => {
  const [m, n] = [totals.length, costs.length]
  // The lines are the rows, then the columns, then the row of costs, then the column of totals.
  const [costLine, totalLine] = [m + n, m + n + 1]
  const lineOf = (column: number): number => (isWhole?.[column] ? totalLine : m + column)
  const terms: Array<Term> = []
  const add = (row: number, column: number, value: number, weight: number): void => {
    if (value !== 0) terms.push({ row, column, logarithm: Math.log2(Math.abs(value)), weight })
  }
  totals.forEach((total, row) => add(row, totalLine, total, BORDER_WEIGHT))
  costs.forEach((cost, column) => {
    if (!isWhole?.[column]) add(costLine, lineOf(column), cost, isWhole ? WHOLE_WEIGHT : BORDER_WEIGHT)
    for (let k = matrix.starts[column]!; k < matrix.starts[column + 1]!; k++)
      add(matrix.rows[k]!, lineOf(column), matrix.values.re[k]!, isWhole?.[column] ? WHOLE_WEIGHT : 1)
  })
  const exponents = bestExponents(terms, m + n + 2)
  return {
    rows: Int32Array.from(totals, (_, row) => Math.round(exponents[row]! + exponents[totalLine]!)),
    columns: Int32Array.from(costs, (_, column) =>
      Math.round(exponents[lineOf(column)]! - exponents[totalLine]!),
    ),
  }
}

/** The scaling that brings the median entry of each row near 1, and leaves the variables in their own units. */
export const medianRowScaling = ({ costs, matrix, totals }: StandardForm): Scaling => {
  const logarithms = Array.from(totals, (): Array<number> => [])
  matrix.values.re.forEach(
    (value, k) => value !== 0 && logarithms[matrix.rows[k]!]!.push(Math.log2(Math.abs(value))),
  )
  return {
    rows: Int32Array.from(
      logarithms,
      (row) => -Math.round(row.sort((a, b) => a - b)[(row.length - 1) >> 1] ?? 0),
    ),
    columns: new Int32Array(costs.length),
  }
}

/** The scaling that changes nothing. */
export const noScaling = ({ costs, totals }: StandardForm): Scaling => ({
  rows: new Int32Array(totals.length),
  columns: new Int32Array(costs.length),
})

/** The program in other units. `rescaled(x, scaling.columns)` takes its solution back. */
export const rescaledProgram = ({ costs, matrix, totals }: StandardForm, scaling: Scaling): StandardForm => ({
  costs: rescaled(realVector(costs), scaling.columns, shiftToUnit(realVector(costs), scaling.columns)).re,
  matrix: rescaledSparse(matrix, scaling),
  totals: rescaled(realVector(totals), scaling.rows).re,
})
