/** Two ways to choose a step of limited length that reduces a linear model's residuals. */
import type { Steps } from "../numeric/steps.js"
import { along, inner, lengthOf, multiple, product } from "./arrays.js"
import { dampedLeastSquares, projection } from "./factors.js"
import type { Model } from "./model.js"

/** Gives a step no longer than `radius`, when the Gauss-Newton step, `newton`, is longer. */
export type Direction = (
  model: Model,
  residuals: Float64Array,
  newton: Float64Array,
  radius: number,
) => Steps<Float64Array>

/** The gradient of half the sum of squares. */
const gradientOf = (model: Model, residuals: Float64Array): Float64Array =>
  Float64Array.from(model.columns, (column) => inner(column, residuals))

/** Powell's dogleg: downhill to the model's lowest point that way, and from there towards the Gauss-Newton step. */
export const dogleg: Direction = function* (model, residuals, newton, radius) {
  const gradient = gradientOf(model, residuals)
  const slope = lengthOf(gradient)
  const downhill = gradient.map((value) => -value / slope)
  const distance = slope / lengthOf(product(model.columns, downhill)) ** 2
  const corner = multiple(Math.min(distance, radius), downhill)
  yield
  if (distance >= radius || !Number.isFinite(lengthOf(newton))) return corner
  // The second leg ends where it crosses the sphere, which is the positive root of a quadratic.
  const leg = along(newton, -1, corner)
  const heading = multiple(1 / lengthOf(leg), leg)
  const ahead = inner(corner, heading) / radius
  const room = 1 - (distance / radius) ** 2
  return along(corner, (radius * room) / (ahead + Math.sqrt(ahead * ahead + room)), heading)
}

const MOST_DAMPINGS = 30

/**
 * Levenberg and Marquardt's step. The damping that gives it the right length is found by Moré's safeguarded Newton
 * iteration. It uses the model's factors, so the model must not have been updated.
 */
export const levenbergMarquardt: Direction = function* (model, residuals, _, radius) {
  const projected = projection(model.factors, residuals)
  let [low, high] = [0, lengthOf(gradientOf(model, residuals)) / radius]
  for (let round = 1, damping = high / 1000; ; round++) {
    const { step, sensitivity } = yield* dampedLeastSquares(model.factors, projected, damping)
    const length = lengthOf(step)
    if (!(Math.abs(length - radius) > 0.1 * radius) || round === MOST_DAMPINGS)
      return multiple(Math.min(1, radius / length), step)
    if (length > radius) low = damping
    else high = damping
    damping += (length / sensitivity) ** 2 * (length / radius - 1)
    if (!(damping > low && damping < high)) damping = Math.max(high / 1000, Math.sqrt(low * high))
  }
}
