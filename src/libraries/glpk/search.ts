/**
 * Searches for the optimum of a linear program in which some variables must be whole.
 *
 * HiGHS takes a number within its tolerance of a whole one for whole. Times a "big M", that slight difference can
 * switch a constraint off. So HiGHS's answer is only a proposal: its whole variables are rounded, and the others are
 * found afresh. If that shows that the proposal relied on the tolerance, the range of the variable at fault is split,
 * and HiGHS is asked again for each part.
 */
import type { Highs } from "highs"
import { rescaled, type Scaling } from "../numeric/scaling.js"
import { selectColumns } from "../numeric/sparse.js"
import { picked, realVector } from "../numeric/vectors.js"
import { type Constraints, hasBigM, withoutSlacks, withSmallerMs } from "./bigM.js"
import { minimiseContinuous } from "./continuous.js"
import { modelData, run, withModel } from "./highsModel.js"
import { rescaledProgram } from "./programScaling.js"
import { costOf, fitOf, type StandardForm, type Verdict } from "./standardForm.js"

/** A program with whole variables. */
export interface MixedProgram extends StandardForm {
  readonly isWhole: Uint8Array
  /** 1 for a binary variable, and otherwise infinite. */
  readonly upperBounds: Float64Array
}

/** The range of each variable in one part of the search. */
interface Box {
  readonly lower: Float64Array
  readonly upper: Float64Array
}

/** How the program is put to HiGHS. */
export interface Approach {
  /** Presolving saves much time on a large program, but is where HiGHS most often goes wrong. */
  readonly mayPresolve: boolean
  readonly scaling: Scaling
  /** Brings scaled costs, of which the largest is near 1, into the range that HiGHS can tell apart. */
  readonly adjustCosts: (costs: Float64Array) => Float64Array
}

/** HiGHS may miss a constraint or a whole number by this much. */
const TOLERANCE = 1e-7
const OPTIONS = { mip_rel_gap: 0, mip_abs_gap: 0, mip_feasibility_tolerance: TOLERANCE }

/** A program with no more variables than this is solved quickly without presolving or a search for a first point. */
export const SMALL_PROGRAM = 100

/** What is left of a total counts as zero if it is no more than this share of the terms that were taken from it. */
const ROUNDING_SHARE = 1e-14

/** The best point that has the proposal's whole variables, rounded. */
const completed = (highs: Highs, program: MixedProgram, proposal: Float64Array): Float64Array | Verdict => {
  const { costs, matrix, isWhole } = program
  const x = proposal.map((value, column) => (isWhole[column] ? Math.max(0, Math.round(value)) : 0))
  const { residuals, sizes } = fitOf(program, x)
  const free = [...x.keys()].filter((column) => !isWhole[column])
  const rest = minimiseContinuous(
    highs,
    {
      costs: picked(realVector(costs), free).re,
      matrix: selectColumns(matrix, free),
      totals: residuals.map((left, row) => (Math.abs(left) <= ROUNDING_SHARE * sizes[row]! ? 0 : left)),
    },
    "simplex",
  )
  if (typeof rest === "string") return rest
  free.forEach((column, k) => (x[column] = rest[k]!))
  return x
}

/** Among the whole variables that the box does not fix, the one with the entry of greatest `blame`, if any is over 0. */
const mostToBlame = (
  { matrix }: StandardForm,
  isWhole: Uint8Array,
  { lower, upper }: Box,
  blame: (column: number, row: number, size: number) => number,
): number | undefined => {
  let [found, most]: [number | undefined, number] = [undefined, 0]
  for (let column = 0; column < isWhole.length; column++) {
    if (!isWhole[column] || lower[column] === upper[column]) continue
    for (let k = matrix.starts[column]!; k < matrix.starts[column + 1]!; k++) {
      const share = blame(column, matrix.rows[k]!, Math.abs(matrix.values.re[k]!))
      if (share > most) [found, most] = [column, share]
    }
  }
  return found
}

/** The parts of a box in which a variable is below, above and at a value. Empty parts are left out. */
const split = ({ lower, upper }: Box, column: number, value: number): Array<Box> =>
  [
    { lower, upper: upper.with(column, value - 1) },
    { lower: lower.with(column, value + 1), upper },
    { lower: lower.with(column, value), upper: upper.with(column, value) },
  ].filter((part) => part.lower[column]! <= part.upper[column]!)

/** Whether `x` costs less than `y` by more than the errors in the variables where they differ. */
const isCheaper = (costs: Float64Array, x: Float64Array, y: Float64Array): boolean => {
  const savings = y.map((value, column) => value - x[column]!)
  const doubt = costs.reduce(
    (sum, cost, j) => sum + (savings[j] === 0 ? 0 : Math.abs(cost) * Math.max(x[j]!, y[j]!)),
    0,
  )
  return costOf(costs, savings) > 1e-12 * doubt
}

/** A program in the units in which HiGHS sees it. */
interface Scaled {
  readonly program: StandardForm
  readonly constraints: Constraints
  readonly isWhole: Uint8Array
  readonly mayPresolve: boolean
}

/** HiGHS's best point in a box. `mostCost` is a cost that an optimal point does not exceed. */
const propose = (
  highs: Highs,
  { program, constraints, isWhole, mayPresolve }: Scaled,
  costs: Float64Array,
  box: Box,
  mostCost: number,
): Float64Array | Verdict => {
  const { matrix, ...bounds } = withSmallerMs(
    { ...constraints, colLower: box.lower, colUpper: box.upper },
    isWhole,
    program.costs,
    mostCost,
  )
  const data = {
    ...modelData({ ...program, costs, matrix }),
    ...bounds,
    integrality: Int32Array.from(isWhole),
  }
  const presolve = mayPresolve && !hasBigM({ matrix, ...bounds }, isWhole, 1 / TOLERANCE) ? "choose" : "off"
  const options = { ...OPTIONS, presolve, mip_heuristic_run_feasibility_jump: costs.length > SMALL_PROGRAM }
  return withModel(highs, data, options, (model) => {
    const status = run(highs, model)
    return status === "optimal" ? model.getSolution().colValue : status
  })
}

/**
 * The parts of a box to search after a proposal that did not survive rounding. The variable to split is the one whose
 * rounding changes a row the most. If none does and the proposal is infeasible, it is one in the row furthest out.
 */
const partsToSearch = (
  { program, constraints, isWhole }: Scaled,
  box: Box,
  proposal: Float64Array,
  isFeasible: boolean,
): Array<Box> => {
  const rounded = proposal.map((value, column) => Math.max(0, isWhole[column] ? Math.round(value) : value))
  const { residuals, sizes } = fitOf(program, rounded)
  const excess = residuals.map((residual, row) =>
    Number.isFinite((residual > 0 ? constraints.rowLower : constraints.rowUpper)[row])
      ? Math.abs(residual) / (sizes[row]! || 1)
      : 0,
  )
  const column =
    mostToBlame(
      program,
      isWhole,
      box,
      (j, _, size) => size * Math.abs(proposal[j]! - rounded[j]!) - TOLERANCE,
    ) ??
    (isFeasible ? undefined : mostToBlame(program, isWhole, box, (_, row) => excess[row]! + Number.MIN_VALUE))
  return column === undefined ? [] : split(box, column, rounded[column]!)
}

/** The search gives up after this many proposals. */
const MOST_PROPOSALS = 500

/** The best point that HiGHS's proposals lead to, or `incumbent` if that is no worse. */
export const search = (
  highs: Highs,
  given: MixedProgram,
  { scaling, adjustCosts, mayPresolve }: Approach,
  incumbent?: Float64Array,
): Float64Array | Verdict => {
  const { costs, isWhole } = given
  const program = rescaledProgram(given, scaling)
  const scaled = {
    program,
    isWhole,
    mayPresolve,
    constraints: withoutSlacks(program, isWhole, given.upperBounds),
  }
  const everything = { lower: scaled.constraints.colLower, upper: scaled.constraints.colUpper }
  /** A point's cost in the scaled program, raised a little so that rounding cannot exclude the point itself. */
  const scaledCostOf = (x: Float64Array): number => {
    const inUnits = rescaled(
      realVector(x),
      scaling.columns.map((bits) => -bits),
    ).re
    return costOf(program.costs, inUnits) + 1e-9 * costOf(program.costs.map(Math.abs), inUnits)
  }
  let boxes: Array<Box> = [everything]
  let best = incumbent
  for (let count = 0; boxes.length > 0; count++) {
    if (count === MOST_PROPOSALS) return "failed"
    const box = boxes.pop()!
    const found = propose(
      highs,
      scaled,
      adjustCosts(program.costs),
      box,
      best ? scaledCostOf(best) : Infinity,
    )
    if (found === "infeasible") continue
    if (typeof found === "string") return found
    const proposal = rescaled(realVector(found), scaling.columns).re
    if (best !== undefined && !isCheaper(costs, proposal, best)) continue
    const x = completed(highs, given, proposal)
    if (x === "unbounded" || x === "failed") return x
    const isFeasible = x !== "infeasible"
    if (!isFeasible || isCheaper(costs, proposal, x))
      boxes.push(...partsToSearch(scaled, box, found, isFeasible))
    // The first point's cost bounds the variables and so shrinks the big Ms. Starting again is then quicker.
    if (isFeasible && best === undefined && boxes.length > 0) boxes = [everything]
    if (isFeasible && (best === undefined || isCheaper(costs, x, best))) best = x
  }
  return best ?? "infeasible"
}
