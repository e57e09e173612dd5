/** The units in which a solver measures outputs and unknowns, so that those of the program's data do not matter. */
import { type Columns, lengthOf, weighted } from "./arrays.js"
import type { Point } from "./system.js"

/** What each output and each unknown is multiplied by. A scale is 0 while its unknown has had no effect. */
export interface Scaling {
  readonly weights: Float64Array
  readonly scales: Float64Array
}

/** Chooses the scales at a point, given the weights and the scales at the point before, if there was one. */
export type ScaleRule = (
  point: Point,
  jacobian: Columns,
  weights: Float64Array,
  earlier?: Float64Array,
) => Float64Array

/** Moré's rule: an unknown is measured by the greatest effect that it has had on the weighted outputs. */
export const byEffect: ScaleRule = (_, jacobian, weights, earlier) =>
  Float64Array.from(jacobian, (column, j) => Math.max(earlier?.[j] ?? 0, lengthOf(weighted(weights, column))))

/**
 * An unknown is measured by its size at the start, or by its effect if it starts at zero. Unlike {@link byEffect},
 * this keeps an unknown that has little effect at first from being sent far away.
 */
export const bySize: ScaleRule = (point, jacobian, weights, earlier) => {
  const effects = byEffect(point, jacobian, weights)
  const unit = lengthOf(weighted(effects, point.x))
  return effects.map(
    (effect, j) => earlier?.[j] || (point.x[j] === 0 ? effect : unit / Math.abs(point.x[j]!)),
  )
}

/** Weights that leave the outputs in the program's units. */
export const equalWeights = ({ outputs }: Point): Float64Array => outputs.map(() => 1)

/**
 * Weights that make the equations comparable, whatever their units. Each equation is divided by how much it would
 * change if the unknowns changed by their own size. Failing that, its residual or its slopes serve.
 */
export const balancingWeights = (point: Point, jacobian: Columns): Float64Array =>
  point.residuals.map((residual, i) => {
    let [terms, slopes] = [0, 0]
    for (let j = 0; j < jacobian.length; j++) {
      terms += Math.abs(jacobian[j]![i]! * point.x[j]!)
      slopes += Math.abs(jacobian[j]![i]!)
    }
    return 1 / ([terms, Math.abs(residual), slopes].find((size) => size > 1e-300 && size < Infinity) ?? 1)
  })
