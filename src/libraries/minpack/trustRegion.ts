/** Minimises the residuals' length, by steps within a region where their linear model has proved good. */
import { EPSILON } from "../numeric/vectors.js"
import { gaussNewton, type Strategy, triangularModel } from "./steps.js"
import { along, inner, isRoot, lengthOf, type Point, product, type Search, type System } from "./system.js"

export interface Ending {
  readonly x: Float64Array
  /** A minimum is a point from which no step helps, and a failure is neither. */
  readonly kind: "root" | "minimum" | "failure"
}

/** The first radius, as a multiple of the start's length. */
const BOLDNESS = 100

export const mostSteps = (unknowns: number): number => 2000 + 100 * unknowns

/** Whether the residuals have fallen so far that going on could only chase a multiple root towards underflow. */
export const isSpent = (size: number, firstSize: number): boolean => size <= 1e-40 * Math.min(1, firstSize)

/** No unknown goes below `floor`. If another method led to the start, it began with residuals of `earlierSize`. */
export function* trustRegion<Request>(
  system: System<Request>,
  start: Float64Array,
  strategy: Strategy,
  floor = -Infinity,
  earlierSize = 0,
): Search<Ending, Request> {
  let point: Point = { x: start, f: yield* system.residuals(start) }
  const firstSize = Math.max(earlierSize, lengthOf(point.f))
  if (!Number.isFinite(firstSize)) return { x: start, kind: "failure" }
  // Each unknown is measured by the most that it has affected the residuals, so that units do not matter.
  const scales = new Float64Array(start.length)
  let radius: number | undefined

  for (let steps = 0; ; steps++) {
    const { x, f } = point
    const size = lengthOf(f)
    if (isSpent(size, firstSize)) return { x, kind: "root" }
    const jacobian = yield* system.jacobian(point)
    const end = (otherwise: Ending["kind"]): Ending => ({
      x,
      kind: isRoot(point, jacobian, system.targets, firstSize) ? "root" : otherwise,
    })
    jacobian.forEach((column, j) => (scales[j] = Math.max(scales[j]!, lengthOf(column)) || 1))
    if (steps === mostSteps(x.length) || !jacobian.every((column) => Number.isFinite(lengthOf(column))))
      return end("failure")
    const isHeld = (j: number): boolean => x[j] === floor && inner(jacobian[j]!, f) >= 0
    const scaled = jacobian.map((column, j) =>
      column.map(isHeld(j) ? () => 0 : (value) => value / scales[j]!),
    )
    const model = yield* triangularModel(scaled, f)
    if (lengthOf(model.c) <= EPSILON * size) return end("minimum")
    const newton = gaussNewton(model)
    const extent = lengthOf(x.map((value, j) => value * scales[j]!))
    radius ??= BOLDNESS * (extent > 1e-6 * size ? extent : size)

    for (;;) {
      const step: Float64Array = lengthOf(newton) <= radius ? newton : yield* strategy(model, newton, radius)
      const length = lengthOf(step)
      const next = x.map((value, j) => Math.max(floor, value + step[j]! / scales[j]!))
      const move = along(next, -1, x)
      if (!(length > EPSILON * size && length < Infinity) || lengthOf(move) === 0) return end("minimum")
      const trial = { x: next, f: yield* system.residuals(next) }
      const change = product(jacobian, move).map((value) => value / size)
      const predicted = -inner(change, along(change, 2 / size, f))
      const achieved = 1 - (lengthOf(trial.f) / size) ** 2
      const ratio = predicted > 0 ? achieved / predicted : 0
      if (ratio >= 0.75) radius = Math.max(radius, 2 * length)
      else if (!(ratio >= 0.25)) radius = length * (achieved > -100 ? 0.5 : 0.1)
      if (ratio >= 1e-4) {
        point = trial
        break
      }
      // Rounding now hides what a step gains.
      if (length <= EPSILON * extent || Math.abs(predicted) <= EPSILON) return end("minimum")
    }
  }
}
