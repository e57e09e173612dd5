/**
 * Solves a linear program more accurately than HiGHS's tolerances allow.
 *
 * HiGHS takes an error under 1e-7 for none, so it overlooks whatever part of a program is small. Here its answer is
 * checked row by row and cost by cost, each in its own units. If something is wrong, HiGHS is given the program for the
 * correction, magnified until it can see the error, and goes on from the vertex that it has (Gleixner, Steffy and
 * Wolter's iterative refinement).
 */
import type { Highs, Model } from "highs"
import { Residual } from "../numeric/residual.js"
import { realVector, unitScale } from "../numeric/vectors.js"
import { modelData, type Options, run, withModel } from "./highsModel.js"
import {
  type Fit,
  fitOf,
  largestExcess,
  rangeOf,
  type StandardForm,
  type Verdict,
  withoutNoise,
} from "./standardForm.js"

/** Refinement goes on until relative errors are under this. */
export const GOAL = 1e-12

/** Where the goal is out of reach, an answer with relative errors under this will do. */
export const ACCEPTABLE = 1e-9

/** Rounded data can contradict itself, as 0.1 + 0.2 = 0.3 does. Each row is then allowed this relative error. */
const LEEWAY = 1e-14

const MOST_ROUNDS = 12

/** Magnified costs and bounds are cut off here, since HiGHS breaks down on larger ones. */
const LARGEST_COST = 1e10
const LARGEST_BOUND = 1e13

/** The size beside which each variable's reduced cost is judged: its own cost, or the least cost if its own is zero. */
export const costSizes = (costs: Float64Array): Float64Array => {
  const { least } = rangeOf(costs)
  return costs.map((cost) => Math.max(least, Math.abs(cost)))
}

/** The costs less the worth of each variable's column at the rows' prices. At an optimum none is negative. */
class ReducedCosts {
  values: Float64Array
  private readonly exact: Residual

  constructor(
    private readonly program: StandardForm,
    private readonly sizes: Float64Array,
  ) {
    this.values = program.costs
    this.exact = new Residual(realVector(program.costs))
  }

  raisePrices(rises: Float64Array): void {
    const { starts, rows, values } = this.program.matrix
    const prices = realVector(rises)
    for (let column = 0; column < this.sizes.length; column++)
      for (let k = starts[column]!; k < starts[column + 1]!; k++)
        this.exact.subtract(column, values, k, prices, rows[k]!)
    this.values = this.exact.rounded().re
  }

  /** What keeps `x` from being optimal: a negative reduced cost, or any at all on a variable that is in use. */
  errorsAt(x: Float64Array): Float64Array {
    return this.values.map((value, column) => (x[column]! > 0 ? value : Math.min(0, value)))
  }

  /** The costs for HiGHS. Those that are zero but for rounding are made zero, or they could make a ray unbounded. */
  magnified(factor: number): Float64Array {
    return this.values.map((value, column) =>
      Math.abs(value) <= (GOAL / 4) * this.sizes[column]! ? 0 : Math.min(LARGEST_COST, factor * value),
    )
  }
}

/** Sets the bounds of the correction to `x`, magnified by `factor`. */
const setBounds = (
  model: Model,
  x: Float64Array,
  { residuals, sizes }: Fit,
  factor: number,
  leeway: number,
): void => {
  const all = (length: number) => ({ kind: "range", from: 0, to: length - 1 }) as const
  model.changeColsBounds(
    all(x.length),
    x.map((value) => -Math.min(LARGEST_BOUND, factor * value)),
    x.map(() => Infinity),
  )
  if (sizes.length === 0) return
  // The rounding error of a very large row would be magnified until it hid the error that is to be corrected.
  const targets = residuals.map((residual, row) =>
    Math.abs(factor * residual) > 1e6 && Math.abs(residual) <= GOAL * sizes[row]! ? 0 : factor * residual,
  )
  const moved = (sign: number): Float64Array =>
    targets.map((target, row) => target + sign * Math.min(1e6, factor * leeway * sizes[row]!))
  model.changeRowsBounds(all(sizes.length), moved(-1), moved(1))
}

/** A factor that keeps the small costs in HiGHS's sight. Penalties are cut off instead, since most go unpaid. */
const firstCostFactor = (costs: Float64Array): number => {
  const { least, most } = rangeOf(costs)
  const greatestGain = costs.reduce((gain, cost) => Math.max(gain, -cost), 0)
  return unitScale(Math.max(Math.min(most / 2 ** 10, least * 2 ** 10), greatestGain / 2 ** 20))
}

/** A factor that brings the largest total between 1 and about ten million, where its rounding is within tolerance. */
const firstTotalFactor = (totals: Float64Array): number => {
  const { most } = rangeOf(totals)
  return unitScale(most < 1 ? most : Math.max(1, most / 2 ** 23))
}

/** An optimal vertex that has been checked against the constraints and the costs. `options` are for the first solve. */
export const refinedOptimum = (
  highs: Highs,
  program: StandardForm,
  options: Options,
  sizes: Float64Array = costSizes(program.costs),
): Float64Array | Verdict => {
  const reduced = new ReducedCosts(program, sizes)
  let [totalFactor, costFactor] = [firstTotalFactor(program.totals), firstCostFactor(program.costs)]
  const first = {
    ...program,
    costs: reduced.magnified(costFactor),
    totals: program.totals.map((total) => total * totalFactor),
  }
  return withModel(highs, modelData(first), options, (model) => {
    let x: Float64Array = new Float64Array(program.costs.length)
    let fit = fitOf(program, x)
    let acceptable: Float64Array | undefined
    for (let round = 0, leeway = 0; round < MOST_ROUNDS; round++) {
      const status = run(highs, model)
      if (status === "optimal") {
        const { colValue, rowDual } = model.getSolution()
        x = withoutNoise(
          program,
          x.map((value, column) => value + colValue[column]! / totalFactor),
        )
        fit = fitOf(program, x)
        reduced.raisePrices(rowDual.map((price) => price / costFactor))
      } else if (status !== "unbounded" && round > 0 && leeway === 0) leeway = LEEWAY
      else return acceptable ?? status
      const costErrors = reduced.errorsAt(x)
      const rowError = largestExcess(fit.residuals, fit.sizes, GOAL)
      const costError = largestExcess(costErrors, sizes, GOAL)
      if (rowError === 0 && costError === 0) return x
      if (
        largestExcess(fit.residuals, fit.sizes, ACCEPTABLE) + largestExcess(costErrors, sizes, ACCEPTABLE) ===
        0
      )
        acceptable = x
      if (rowError > 0) totalFactor = unitScale(rowError)
      if (costError > 0) costFactor = unitScale(costError)
      setBounds(model, x, fit, totalFactor, leeway)
      model.changeColsCost({ kind: "range", from: 0, to: x.length - 1 }, reduced.magnified(costFactor))
      model.options.set({ solver: "simplex" })
    }
    return acceptable ?? "failed"
  })
}
