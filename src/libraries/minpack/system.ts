/** A system of equations, as the solvers of `minpack` and `kinsol` see it. */
import type { Steps } from "../numeric/steps.js"
import { along, type Columns } from "./arrays.js"

/** A function of several unknowns, and the outputs that are wanted from it. */
export interface System {
  readonly targets: Float64Array
  readonly outputs: (x: Float64Array) => Steps<Float64Array>
  /** Undefined unless the program supplied derivatives. */
  readonly jacobian: ((x: Float64Array) => Steps<Columns>) | undefined
  /** No unknown may be below this: 0 for a constrained problem, and otherwise -Infinity. */
  readonly floor: number
}

/**
 * The system at one value of the unknowns. Changes are always measured between outputs, because subtracting a large
 * target would round a small change away.
 */
export interface Point {
  readonly x: Float64Array
  readonly outputs: Float64Array
  /** The outputs less the targets. */
  readonly residuals: Float64Array
}

/** Evaluates the system, after raising any unknown that is below the floor. */
export function* pointAt(system: System, wanted: Float64Array): Steps<Point> {
  const x = system.floor === -Infinity ? wanted : wanted.map((value) => Math.max(system.floor, value))
  const outputs = yield* system.outputs(x)
  return { x, outputs, residuals: along(outputs, -1, system.targets) }
}

/**
 * Estimates the size of the terms that add up to each output, as |output| + Σ |∂output/∂x| |x|. Rounding errors are
 * in proportion to this size, even where the terms cancel.
 */
export const termSizes = ({ x, outputs }: Point, jacobian: Columns): Float64Array => {
  const sizes = outputs.map(Math.abs)
  jacobian.forEach((column, j) => {
    for (let i = 0; i < sizes.length; i++) sizes[i]! += Math.abs(column[i]! * x[j]!) || 0
  })
  return sizes
}
