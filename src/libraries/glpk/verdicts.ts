/** Checks that a linear program has no answer, by solving a related program that always has one. */
import type { Highs } from "highs"
import { compress, type Compressed } from "../numeric/sparse.js"
import { realVector } from "../numeric/vectors.js"
import { ACCEPTABLE, GOAL, refinedOptimum } from "./refinement.js"
import { costOf, fitOf, largestExcess, rangeOf, type StandardForm } from "./standardForm.js"

type Entry = readonly [row: number, column: number, value: number]

/** The program whose matrix has these entries besides those of `matrix`. */
const extended = (
  matrix: Compressed,
  added: ReadonlyArray<Entry>,
  costs: Float64Array,
  totals: Float64Array,
): StandardForm => {
  const columns = new Int32Array(matrix.rows.length)
  matrix.starts.forEach((start, column) => columns.fill(column, start, matrix.starts[column + 1]))
  const entries = {
    rows: Int32Array.from([...matrix.rows, ...added.map(([row]) => row)]),
    columns: Int32Array.from([...columns, ...added.map(([, column]) => column)]),
    values: realVector(Float64Array.from([...matrix.values.re, ...added.map(([, , value]) => value)])),
  }
  return { costs, totals, matrix: compress(entries, totals.length, costs.length) }
}

/** The program that minimises the sum of the errors in the rows of another. It is always feasible and bounded. */
const leastErrorProgram = ({ costs, matrix, totals }: StandardForm): StandardForm => {
  // Each row gets two more variables, for an error of either sign.
  const added = Array.from({ length: 2 * totals.length }, (_, k) => k)
  const entries = added.map((k): Entry => [k >> 1, costs.length + k, k % 2 === 0 ? 1 : -1])
  const allCosts = Float64Array.from([...costs.map(() => 0), ...added.map(() => 1)])
  return extended(matrix, entries, allCosts, totals)
}

/** Whether even the best point misses the constraints: by more than rounding in any row could explain, or by less. */
export const infeasibility = (highs: Highs, program: StandardForm): "clear" | "slight" | "not shown" => {
  const nearest = refinedOptimum(highs, leastErrorProgram(program), { solver: "simplex" })
  if (typeof nearest === "string") return "not shown"
  const { residuals, sizes } = fitOf(program, nearest.subarray(0, program.costs.length))
  if (largestExcess(residuals, sizes, ACCEPTABLE) > ACCEPTABLE * rangeOf(sizes).most) return "clear"
  return largestExcess(residuals, sizes, GOAL) > 0 ? "slight" : "not shown"
}

/** The program that minimises the cost of a direction r ≥ 0 with A r = 0, whose entries add up to at most 1. */
const cheapestRayProgram = ({ costs, matrix, totals }: StandardForm): StandardForm => {
  const m = totals.length
  const withSlack = Float64Array.from([...costs, 0])
  const sum = Array.from(withSlack, (_, column): Entry => [m, column, 1])
  return extended(matrix, sum, withSlack, new Float64Array(m + 1).with(m, 1))
}

/** Whether there is a direction in which a feasible point can move for ever at a falling cost. */
export const hasFallingRay = (highs: Highs, program: StandardForm): boolean => {
  const rays = cheapestRayProgram(program)
  const ray = refinedOptimum(highs, rays, { solver: "simplex" })
  return typeof ray !== "string" && costOf(rays.costs, ray) < -GOAL * costOf(rays.costs.map(Math.abs), ray)
}
