/**
 * Prepares a program with whole variables so that HiGHS is not misled by a "big M": a huge coefficient with which a
 * whole variable switches a constraint off, as in x ≤ M y. Any M above the largest possible x says the same, but HiGHS
 * takes y = 1e-8 for 0, and its reasoning about such rows can discard the optimum. So each M is made as small as the
 * other constraints allow.
 */
import type { Compressed } from "../numeric/sparse.js"
import { realVector } from "../numeric/vectors.js"
import type { StandardForm } from "./standardForm.js"

/** The constraints `rowLower ≤ matrix x ≤ rowUpper` and `colLower ≤ x ≤ colUpper`, under HiGHS's names. */
export interface Constraints {
  readonly matrix: Compressed
  readonly rowLower: Float64Array
  readonly rowUpper: Float64Array
  readonly colLower: Float64Array
  readonly colUpper: Float64Array
}

/**
 * Turns equations with a slack variable back into inequalities, and fixes those variables at zero. The slack of a row
 * with a big M is nearly M, so its rounding alone would be more than HiGHS tolerates.
 */
export const withoutSlacks = (
  { costs, matrix, totals }: StandardForm,
  isWhole: Uint8Array,
  upperBounds: Float64Array,
): Constraints => {
  const [rowLower, rowUpper, colUpper] = [totals.slice(), totals.slice(), upperBounds.slice()]
  costs.forEach((cost, column) => {
    const k = matrix.starts[column]!
    if (cost !== 0 || isWhole[column] || matrix.starts[column + 1] !== k + 1) return
    if (matrix.values.re[k]! > 0) rowLower[matrix.rows[k]!] = -Infinity
    if (matrix.values.re[k]! < 0) rowUpper[matrix.rows[k]!] = Infinity
    colUpper[column] = 0
  })
  return { matrix, rowLower, rowUpper, colLower: new Float64Array(costs.length), colUpper }
}

/** One term of a row. `entry` is its place in the matrix. */
interface Term {
  readonly column: number
  readonly coefficient: number
  readonly entry: number
}

/** The sum of the terms is at most `limit`. */
interface Inequality {
  readonly terms: ReadonlyArray<Term>
  readonly limit: number
}

const termsByRow = ({ matrix: { starts, rows, values }, rowLower }: Constraints): Array<Array<Term>> => {
  const terms = Array.from(rowLower, (): Array<Term> => [])
  for (let column = 0; column + 1 < starts.length; column++)
    for (let entry = starts[column]!; entry < starts[column + 1]!; entry++)
      if (values.re[entry] !== 0) terms[rows[entry]!]!.push({ column, coefficient: values.re[entry]!, entry })
  return terms
}

const negated = (terms: ReadonlyArray<Term>): Array<Term> =>
  terms.map((term) => ({ ...term, coefficient: -term.coefficient }))

/** The terms of a row whose variables are whole, and whose coefficients are over `ratio` times the row's least. */
const bigTerms = (terms: ReadonlyArray<Term>, isWhole: Uint8Array, ratio: number): Array<Term> => {
  const least = terms.reduce((size, { coefficient }) => Math.min(size, Math.abs(coefficient)), Infinity)
  return terms.filter(({ column, coefficient }) => isWhole[column] && Math.abs(coefficient) > ratio * least)
}

/** Whether some whole variable has a coefficient that is over `ratio` times another in its row. */
export const hasBigM = (constraints: Constraints, isWhole: Uint8Array, ratio: number): boolean =>
  termsByRow(constraints).some((terms) => bigTerms(terms, isWhole, ratio).length > 0)

/** Every bound is loosened by this share of the numbers that it comes from, so that rounding excludes no point. */
const MARGIN = 1e-13

/** A number that the sum of the terms cannot exceed, for variables between 0 and `upper`. */
const greatestSum = (terms: ReadonlyArray<Term>, upper: Float64Array): number =>
  (1 + MARGIN) *
  terms.reduce(
    (sum, { column, coefficient }) => sum + (coefficient > 0 ? coefficient * upper[column]! : 0),
    0,
  )

/** A bound on one variable can give a bound on another, so the rows are gone through this many times. */
const PASSES = 4

const impliedUpperBounds = (inequalities: ReadonlyArray<Inequality>, given: Float64Array): Float64Array => {
  const upper = given.slice()
  for (let pass = 0; pass < PASSES; pass++)
    for (const { terms, limit } of inequalities) {
      const room = Math.max(0, limit + MARGIN * Math.abs(limit) + greatestSum(negated(terms), upper))
      for (const { column, coefficient } of terms)
        if (coefficient > 0) upper[column] = Math.min(upper[column]!, room / coefficient)
    }
  return upper
}

/** A smaller ratio than this between coefficients does HiGHS no harm. */
const WORTH_SHRINKING = 1e4

/** Shrinks the big terms of an inequality, and keeps the points with whole variables that meet it. */
const shrunk = (given: Inequality, isWhole: Uint8Array, upper: Float64Array): Inequality => {
  let { terms, limit } = given
  for (const big of bigTerms(terms, isWhole, WORTH_SHRINKING)) {
    const others = terms.filter((term) => term !== big)
    const most = greatestSum(others, upper)
    if (big.coefficient < 0 && most < limit - big.coefficient)
      // The row is no constraint once the variable is 1.
      terms = [...others, { ...big, coefficient: Math.min(0, limit - most) }]
    else if (big.coefficient > 0 && upper[big.column]! < 2 && most < limit) {
      // The row is no constraint while the variable is 0.
      terms = [...others, { ...big, coefficient: Math.max(0, most - (limit - big.coefficient)) }]
      limit = most
    }
  }
  return { terms, limit }
}

/**
 * Constraints with smaller coefficients, which the same points meet among those that cost no more than `mostCost`. The
 * bounds that justify the change become part of the constraints.
 */
export const withSmallerMs = (
  given: Constraints,
  isWhole: Uint8Array,
  costs: Float64Array,
  mostCost: number,
): Constraints => {
  if (!hasBigM(given, isWhole, WORTH_SHRINKING)) return given
  const sides = termsByRow(given).map((terms, row): [Inequality, Inequality] => [
    { terms, limit: given.rowUpper[row]! },
    { terms: negated(terms), limit: -given.rowLower[row]! },
  ])
  const budget = {
    terms: Array.from(costs, (coefficient, column) => ({ column, coefficient, entry: -1 })),
    limit: mostCost,
  }
  const upper = impliedUpperBounds([budget, ...sides.flat()], given.colUpper)
  const [values, rowLower, rowUpper] = [
    given.matrix.values.re.slice(),
    given.rowLower.slice(),
    given.rowUpper.slice(),
  ]
  sides.forEach(([above, below], row) => {
    if (Number.isFinite(above.limit) === Number.isFinite(below.limit)) return
    const [side, sign, limits] = Number.isFinite(above.limit) ? [above, 1, rowUpper] : [below, -1, rowLower]
    const { terms, limit } = shrunk(side, isWhole, upper)
    for (const { entry, coefficient } of terms) values[entry] = sign * coefficient
    limits[row] = sign * limit
  })
  return {
    matrix: { ...given.matrix, values: realVector(values) },
    rowLower,
    rowUpper,
    colLower: given.colLower,
    colUpper: upper.map((bound, j) => Math.max(given.colLower[j]!, isWhole[j] ? Math.floor(bound) : bound)),
  }
}
