/**
 * The trust-region method that both fits and searches for roots are made of. Each step reduces the sum of the squared
 * residuals, and stays within a radius that grows where the linear model predicts well and shrinks where it does not.
 */
import type { Steps } from "../numeric/steps.js"
import { along, type Columns, inner, lengthOf, product, weighted } from "./arrays.js"
import type { Direction } from "./directions.js"
import { jacobianAt } from "./jacobian.js"
import { type Model, modelOf } from "./model.js"
import type { ScaleRule } from "./scaling.js"
import type { Point, System } from "./system.js"

/** How one descent is made. */
export interface Method {
  readonly direction: Direction
  /** What each residual is multiplied by before it is squared. */
  readonly weights: Float64Array
  readonly scaleRule: ScaleRule
  /** The first radius, as a multiple of the length of the start. */
  readonly boldness: number
  /** Whether a Jacobian that the program does not supply comes from the slower central differences. */
  readonly isPrecise: boolean
  /** A descent ends when `patience` steps have together removed less than this share of the residuals. */
  readonly leastProgress: number
  readonly patience: number
  /**
   * If this is given, Broyden's updates stand in for a new Jacobian until a step fails. The descent then ends if this
   * function accepts the point, and so saves the cost of a last Jacobian.
   */
  readonly withUpdates?: ((point: Point) => Steps<boolean>) | undefined
}

/** Where a descent ended. */
export interface Descent {
  readonly point: Point
  /** The last model. It is undefined if the Jacobian was not finite. */
  readonly model: Model | undefined
  /** The greatest size that each unknown had on the way. */
  readonly extents: Float64Array
  /** False if the descent ran out of steps while still making progress, or had no model. True if it could not usefully go on. */
  readonly hasSettled: boolean
}

/** How a step turned out. The gains are shares of the sum of squares. */
export interface Gain {
  readonly predicted: number
  readonly achieved: number
  /** The gain if the sum had kept falling at its initial rate. */
  readonly initial: number
  /** How large a gain the rounding errors of the outputs could hide or imitate. */
  readonly noise: number
}

/** Compares what the model predicted for a move with what the move achieved. */
export const gainOf = (model: Model, from: Point, to: Point): Gain => {
  const residuals = model.residualsAt(from)
  const size = lengthOf(residuals)
  const unit = residuals.map((value) => value / size)
  // |r|² - |r + c|² is written as -c·(2r + c), which keeps a small change from being rounded away.
  const gain = (change: Float64Array): number => {
    const relative = change.map((value) => value / size)
    return -inner(relative, along(relative, 2, unit))
  }
  const linearChange = product(model.columns, model.scaled(along(to.x, -1, from.x)))
  return {
    predicted: gain(linearChange),
    initial: (-2 * inner(linearChange, unit)) / size,
    achieved: gain(model.changeBetween(from, to)),
    noise: (Number.EPSILON * inner(model.sizes, unit.map(Math.abs))) / size,
  }
}

/** A start of zero has no length to go by, and a step must be long enough to change the outputs noticeably. */
const firstRadius = (model: Model, start: Point, boldness: number): number =>
  Math.max(
    boldness * (lengthOf(model.scaled(start.x)) || lengthOf(model.residualsAt(start))),
    1e-9 * lengthOf(model.sizes),
  )

/** Moré's rule. After a poor step, the radius goes to the minimum of a parabola along that step, within limits. */
const nextRadius = (radius: number, length: number, { predicted, achieved, initial }: Gain): number => {
  if (predicted > 0 && achieved >= 0.25 * predicted)
    return achieved >= 0.75 * predicted || length < 0.9 * radius ? 2 * length : radius
  const minimum = initial / (2 * (initial - achieved))
  return length * (achieved >= 0 ? 0.5 : minimum > 0.1 ? Math.min(0.5, minimum) : 0.1)
}

/**
 * Whether the residuals have fallen so far that going on could only lead to underflow, which would pass for a root.
 * That happens near a multiple root at zero, and along an asymptote such as that of exp(x).
 */
export const hasVanished = (point: Point, start: Point, weights: Float64Array): boolean =>
  lengthOf(point.residuals) < 1e-290 ||
  lengthOf(weighted(weights, point.residuals)) < 1e-40 * lengthOf(weighted(weights, start.residuals))

/** Goes downhill from a point where the residuals are finite. `jacobian` is the one there, if it is already known. */
export function* descend(system: System, start: Point, method: Method, jacobian?: Columns): Steps<Descent> {
  const { weights, patience, withUpdates } = method
  const unknowns = start.x.length
  const mostSteps = 1000 + 100 * unknowns
  const extents = start.x.map(Math.abs)
  let point = start
  let model: Model | undefined
  let isModelDue = true
  let radius: number | undefined
  let milestone = { size: Infinity, steps: 0 }
  let sizeNearTheEnd = Infinity

  for (let steps = 0; steps < mostSteps; steps++) {
    if (hasVanished(point, start, weights)) return { point, model, extents, hasSettled: true }
    if (isModelDue) {
      const slopes =
        (steps === 0 && jacobian) || (yield* jacobianAt(system, point, method.isPrecise ? method : undefined))
      const scales = method.scaleRule(point, slopes, weights, model?.scaling.scales)
      model = yield* modelOf(system, point, slopes, { weights, scales })
    }
    if (model === undefined) return { point, model, extents, hasSettled: false }
    radius ??= firstRadius(model, start, method.boldness)

    const residuals = model.residualsAt(point)
    const newton = model.newtonStep(residuals)
    const step: Float64Array =
      lengthOf(newton) <= radius ? newton : yield* method.direction(model, residuals, newton, radius)
    const length = lengthOf(step)
    const next = length > 0 && length < Infinity ? yield* model.pointAfter(system, point, step) : point
    const gain = gainOf(model, point, next)
    const { predicted, achieved, noise } = gain
    const ratio = predicted > 0 ? achieved / predicted : 0
    const isAccepted = ratio >= 1e-4

    // An updated model that fails is replaced before the radius is blamed.
    if (model.age > 0 && !(ratio >= 0.1)) {
      if (yield* withUpdates!(point)) return { point, model, extents, hasSettled: true }
      isModelDue = true
      continue
    }
    // Rounding now hides whatever a step could gain.
    if (!isAccepted && !(Math.abs(predicted) > noise)) return { point, model, extents, hasSettled: true }
    const earlierRadius: number = radius
    radius = nextRadius(radius, length, gain)
    isModelDue =
      isAccepted && !(withUpdates && ratio >= 0.1 && model.age < 2 * unknowns && model.update(point, next))
    if (isAccepted) point = next
    point.x.forEach((value, j) => (extents[j] = Math.max(extents[j]!, Math.abs(value))))

    const size = lengthOf(model.residualsAt(point))
    if (steps < mostSteps - patience) sizeNearTheEnd = size
    if (size < (1 - method.leastProgress) * milestone.size) milestone = { size, steps: 0 }
    // Steps that double the radius do not count: from a small start, their progress is slow but not in doubt.
    else if (radius < 1.9 * earlierRadius && ++milestone.steps > patience)
      return { point, model, extents, hasSettled: true }
  }
  // A descent along a valley without end has as good as settled once it gains next to nothing.
  return { point, model, extents, hasSettled: milestone.size > 0.999 * sizeNearTheEnd }
}
