/**
 * Solves square systems, for both `lapack` and `umf`: it scales the matrix, factors it, checks that it is not singular,
 * and refines the solution.
 */
import { equilibrate } from "../numeric/equilibration.js"
import { sparseResidual } from "../numeric/residual.js"
import { rescaled, rescaledSparse, type Scaling, shiftToUnit } from "../numeric/scaling.js"
import { type Compressed, sizesOfTerms } from "../numeric/sparse.js"
import { addMultiple, EPSILON, real, type Vector } from "../numeric/vectors.js"
import { refinesToZero, regularUnits, sizeIn, type Units } from "./condition.js"
import { factor, type Factors, type Failure, type Pivoting } from "./factors.js"

/**
 * The ways to pivot on a scaled matrix. `matchedRows` has a row for each column, in which its entry is near 1. Each
 * later way is tried only if the entries grew so much under the one before that its verdict cannot be trusted.
 */
export type Strategy = (a: Compressed, matchedRows: Int32Array) => Iterable<Pivoting>

const HARMLESS_GROWTH = 1000
const MOST_REFINEMENTS = 60

/** A solution is refused if refinement stalls while its relative corrections are larger than this. */
const LARGEST_FINAL_CORRECTION = 1e-8

const refinedSolution = (
  a: Compressed,
  factors: Factors,
  { units, isSurelyRegular }: Units,
  b: Vector,
): Vector | undefined => {
  if (!isSurelyRegular && !refinesToZero(a, factors, units)) return undefined
  const x = factors.solve(b)
  let change = Infinity
  for (let round = 0; round < MOST_REFINEMENTS; round++) {
    const correction = factors.solve(sparseResidual(a, x, b))
    addMultiple(x, real(1), correction)
    const before = change
    change = sizeIn(units, correction)
    if (change <= EPSILON * sizeIn(units, x) || !(change < before)) break
  }
  return change <= LARGEST_FINAL_CORRECTION * sizeIn(units, x) ? x : undefined
}

/** A further scaling of `a`, after which the unknowns are in these units and the sizes in each row add up to about 1. */
const inUnits = (before: Scaling, a: Compressed, units: Float64Array): Scaling => {
  const sums = sizesOfTerms(a, units, units.length)
  return {
    rows: before.rows.map((bits, row) => bits - Math.round(Math.log2(sums[row]!))),
    columns: before.columns.map((bits, column) => bits + Math.round(Math.log2(units[column]!))),
  }
}

/** The x with A x = b. The factors may take up to `mostBytes`. */
export const solveSquare = (
  given: Compressed,
  b: Vector,
  strategy: Strategy,
  mostBytes: number,
): Vector | Failure => {
  const equilibration = equilibrate(given, b.re.length, { stopIfDependent: true })
  if (equilibration.rowOfColumn.includes(-1)) return "singular"

  /** Gives the outcome, or else a better scaling if `mayRescale` allows that. */
  const attempt = (scaling: Scaling, mayRescale: boolean): Vector | Failure | Scaling => {
    const a = rescaledSparse(given, scaling)
    const shift = shiftToUnit(b, scaling.rows)
    for (const pivoting of strategy(a, equilibration.rowOfColumn)) {
      const factors = factor(a, pivoting, mostBytes)
      if (typeof factors === "string") return factors
      const found = regularUnits(a, factors)
      // Pivots that looked large may be small in the units that suit the matrix, so they are chosen again in those.
      if (mayRescale && found?.units.some((unit) => unit > 1)) return inUnits(scaling, a, found.units)
      const x = found && refinedSolution(a, factors, found, rescaled(b, scaling.rows, shift))
      if (x !== undefined) return rescaled(x, scaling.columns, -shift)
      if (factors.growth < HARMLESS_GROWTH) break
    }
    return "singular"
  }

  let outcome = attempt(equilibration, true)
  while (typeof outcome !== "string" && "rows" in outcome) outcome = attempt(outcome, false)
  return outcome
}
