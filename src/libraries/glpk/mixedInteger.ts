/** Linear programs in which some variables must be whole: the choice of how to scale them for HiGHS. */
import type { Highs } from "highs"
import { unitScale } from "../numeric/vectors.js"
import { geometricScaling, medianRowScaling, noScaling } from "./programScaling.js"
import { type MixedProgram, search, SMALL_PROGRAM } from "./search.js"
import { rangeOf, type StandardForm, type Verdict } from "./standardForm.js"

/** The largest cost is made at least this, so that costs which differ only in their tenth digit are told apart. */
const LEAST_COST_FACTOR = 2 ** 13

/** Keeps the least cost at 1 or more and cuts off the largest, which is right when the penalties go unpaid. */
const favouringSmallCosts = (costs: Float64Array): Float64Array => {
  const factor = Math.max(LEAST_COST_FACTOR, unitScale(rangeOf(costs).least))
  return costs.map((cost) => Math.max(-1e15, Math.min(1e15, factor * cost)))
}

/** Keeps the costs in proportion, which is right when the least of them make no difference. */
const favouringLargeCosts = (costs: Float64Array): Float64Array => {
  const factor = Math.max(LEAST_COST_FACTOR, Math.min(2 ** 30, unitScale(rangeOf(costs).least)))
  return costs.map((cost) => factor * cost)
}

/** Whether a number is moderate, and has at most six digits, so that HiGHS's tolerance blurs none of them. */
const isPlain = (x: number): boolean =>
  x === 0 ||
  (Math.abs(x) >= 1e-3 && Math.abs(x) <= 1e6 && Math.abs(x - Number(x.toPrecision(6))) <= 1e-14 * Math.abs(x))

/** Whether HiGHS's tolerances suit a program as it is. */
const isWellScaled = ({ costs, matrix, totals }: StandardForm): boolean =>
  rangeOf(costs).most <= 1e9 * rangeOf(costs).least &&
  matrix.values.re.every(isPlain) &&
  totals.every(isPlain)

/**
 * An optimal point, whose whole variables are exactly whole. Nothing here can prove HiGHS's claim that no point is
 * better, so a program that is not well scaled is solved in two ways, and the better answer is taken.
 */
export const minimiseMixed = (highs: Highs, program: MixedProgram): Float64Array | Verdict => {
  if (isWellScaled(program)) {
    const found = search(highs, program, {
      scaling: noScaling(program),
      adjustCosts: favouringLargeCosts,
      mayPresolve: true,
    })
    if (found !== "failed") return found
  }
  const { rows, columns } = geometricScaling(program, program.isWhole)
  // Rows of about a thousand make the tolerance a smaller share of each.
  const scaling = {
    rows: rows.map((bits) => bits + 10),
    columns: columns.map((bits, column) => (program.isWhole[column] ? 0 : bits - 10)),
  }
  const first = search(highs, program, { scaling, adjustCosts: favouringSmallCosts, mayPresolve: true })
  const incumbent = typeof first === "string" ? undefined : first
  const second = search(
    highs,
    program,
    {
      scaling: medianRowScaling(program),
      adjustCosts: favouringLargeCosts,
      mayPresolve: program.costs.length > SMALL_PROGRAM,
    },
    incumbent,
  )
  return typeof second !== "string" || first === "failed" ? second : first
}
