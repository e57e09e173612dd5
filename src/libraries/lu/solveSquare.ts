/**
 * Solves square systems, for both `lapack` and `umf`: it scales the matrix, factors it, checks that it is not singular,
 * and refines the solution.
 */
import { equilibrate } from "../numeric/equilibration.js"
import { sparseResidual } from "../numeric/Residual.js"
import { rescaled, rescaledSparse, shiftToUnit } from "../numeric/scaling.js"
import type { Compressed } from "../numeric/sparse.js"
import { addMultiple, EPSILON, real, type Vector } from "../numeric/vectors.js"
import { regularUnits, sizeIn } from "./condition.js"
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

const refinedSolution = (a: Compressed, factors: Factors, b: Vector): Vector | undefined => {
  const units = regularUnits(a, factors)
  if (units === undefined) return undefined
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

/** The x with A x = b. The factors may take up to `mostBytes`. */
export const solveSquare = (
  given: Compressed,
  b: Vector,
  strategy: Strategy,
  mostBytes: number,
): Vector | Failure => {
  const scaling = equilibrate(given, b.re.length)
  if (scaling.rowOfColumn.includes(-1)) return "singular"
  const a = rescaledSparse(given, scaling)
  const shift = shiftToUnit(b, scaling.rows)
  for (const pivoting of strategy(a, scaling.rowOfColumn)) {
    const factors = factor(a, pivoting, mostBytes)
    if (typeof factors === "string") return factors
    const x = refinedSolution(a, factors, rescaled(b, scaling.rows, shift))
    if (x !== undefined) return rescaled(x, scaling.columns, -shift)
    if (factors.growth < HARMLESS_GROWTH) break
  }
  return "singular"
}
