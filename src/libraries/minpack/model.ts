/** The linear model of a system near a point, in units that do not depend on those of the program's data. */
import type { Steps } from "../numeric/steps.js"
import { addTo, along, type Columns, inner, lengthOf, multiple, product, weighted } from "./arrays.js"
import { type Factors, factorise, leastSquares } from "./factors.js"
import type { Scaling } from "./scaling.js"
import { type Point, pointAt, type System, termSizes } from "./system.js"

/** Predicts that a step p changes the weighted residuals by A p, where A is the Jacobian in the scaled units. */
export class Model {
  /** Each of Broyden's updates multiplies the inverse of A on the left by I + u vᵀ. */
  private readonly updates: Array<{ readonly u: Float64Array; readonly v: Float64Array }> = []

  constructor(
    readonly scaling: Scaling,
    /** The columns of A. */
    readonly columns: Columns,
    /** The factors of A as it was before any update. */
    readonly factors: Factors,
    /** The weighted `termSizes`, to which the rounding errors of the outputs are proportional. */
    readonly sizes: Float64Array,
  ) {}

  /** How many times the model has been updated since it was made from a Jacobian. */
  get age(): number {
    return this.updates.length
  }

  /** The weighted residuals at a point. */
  residualsAt(point: Point): Float64Array {
    return weighted(this.scaling.weights, point.residuals)
  }

  /** The change in the weighted outputs from one point to another. */
  changeBetween(from: Point, to: Point): Float64Array {
    return weighted(this.scaling.weights, along(to.outputs, -1, from.outputs))
  }

  /** A change in the unknowns, from the program's units to the model's. */
  scaled(move: Float64Array): Float64Array {
    return weighted(this.scaling.scales, move)
  }

  /** The inverse of {@link scaled}. An unknown that has never had any effect stays as it is. */
  unscaled(step: Float64Array): Float64Array {
    return step.map((value, j) => (this.scaling.scales[j] === 0 ? 0 : value / this.scaling.scales[j]!))
  }

  /** Evaluates the system one step away from a point. */
  pointAfter(system: System, from: Point, step: Float64Array): Steps<Point> {
    return pointAt(system, along(from.x, 1, this.unscaled(step)))
  }

  /** The Gauss-Newton step, which minimises |A p + residuals|. */
  newtonStep(residuals: Float64Array): Float64Array {
    const step = leastSquares(this.factors, residuals)
    for (const { u, v } of this.updates) addTo(step, inner(v, step), u)
    return step
  }

  /**
   * Broyden's update: the least change to A after which it predicts the move between these points exactly. The
   * inverse follows by the Sherman-Morrison formula, so nothing is evaluated or factorised. The result is false, and
   * the model unchanged, if the update would make A nearly singular.
   */
  update(from: Point, to: Point): boolean {
    const step = this.scaled(along(to.x, -1, from.x))
    const change = this.changeBetween(from, to)
    const length = lengthOf(step)
    const direction = multiple(1 / length, step)
    const expected = this.newtonStep(multiple(-1, change))
    const overlap = inner(direction, expected)
    if (!(Math.abs(overlap) > 0.01 * length)) return false
    this.updates.push({ u: multiple(1 / overlap, along(step, -1, expected)), v: direction })
    const error = along(change, -1, product(this.columns, step))
    this.columns.forEach((column, j) => addTo(column, direction[j]! / length, error))
    return true
  }
}

/** Makes a model from a Jacobian, or gives undefined if that is not finite. */
export function* modelOf(
  system: System,
  point: Point,
  jacobian: Columns,
  scaling: Scaling,
): Steps<Model | undefined> {
  const { weights, scales } = scaling
  const residuals = weighted(weights, point.residuals)
  const columns: Array<Float64Array> = []
  for (const [j, slopes] of jacobian.entries()) {
    const column = slopes.map((slope, i) => (weights[i]! * slope) / (scales[j] || 1))
    if (!Number.isFinite(lengthOf(column))) return undefined
    // An unknown on the floor is left out of the model while going downhill would take it lower.
    columns.push(point.x[j] === system.floor && inner(column, residuals) > 0 ? column.fill(0) : column)
    yield
  }
  return new Model(scaling, columns, yield* factorise(columns), weighted(weights, termSizes(point, jacobian)))
}
