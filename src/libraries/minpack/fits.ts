/** Non-linear least squares, by the Levenberg-Marquardt method. */
import type { Steps } from "../numeric/steps.js"
import { along, lengthOf, weighted } from "./arrays.js"
import { levenbergMarquardt } from "./directions.js"
import { factorise, leastSquares, projection } from "./factors.js"
import { jacobianAt } from "./jacobian.js"
import { type Model, modelOf } from "./model.js"
import { byEffect, bySize, equalWeights } from "./scaling.js"
import { type Point, pointAt, type System } from "./system.js"
import { type Descent, descend, gainOf, type Method } from "./trustRegion.js"

interface Attempt extends Pick<Method, "scaleRule" | "boldness" | "isPrecise"> {
  /** Whether the attempt begins by fitting the unknowns on which the outputs depend linearly. */
  readonly fitsLinearPart: boolean
}

/** The first is the classical method. The others are tried in turn while the best fit so far is degenerate. */
const ATTEMPTS: ReadonlyArray<Attempt> = [
  { fitsLinearPart: false, scaleRule: byEffect, boldness: 100, isPrecise: false },
  { fitsLinearPart: true, scaleRule: bySize, boldness: 0.1, isPrecise: false },
  { fitsLinearPart: false, scaleRule: bySize, boldness: 0.1, isPrecise: false },
  { fitsLinearPart: false, scaleRule: byEffect, boldness: 0.1, isPrecise: true },
]

const MOST_DESCENTS = 20
const MOST_REFINEMENTS = 50

const sizeAt = (point: Point): number => lengthOf(point.residuals)

/**
 * Fits the unknowns on which the outputs depend linearly, such as amplitudes and offsets, and keeps the others. When
 * the data are far larger or smaller than the start, the others would otherwise be bent to make up the difference.
 */
function* withLinearPartFitted(system: System, start: Point): Steps<Point> {
  const columns: Array<Float64Array> = []
  const steps = start.x.map((value) => value || 1)
  for (const [j, step] of steps.entries()) {
    const once = yield* system.outputs(start.x.with(j, start.x[j]! + step))
    const twice = yield* system.outputs(start.x.with(j, start.x[j]! + 2 * step))
    const change = along(once, -1, start.outputs)
    const isLinear = lengthOf(along(along(twice, -1, once), -1, change)) < 1e-6 * lengthOf(change)
    columns.push(isLinear ? change : change.fill(0))
  }
  const counts = leastSquares(yield* factorise(columns), start.residuals)
  const fitted = yield* pointAt(system, along(start.x, 1, weighted(steps, counts)))
  return sizeAt(fitted) < sizeAt(start) ? fitted : start
}

/** Descends, and then descends again with new scales and precise slopes for as long as that helps. */
function* settle(system: System, start: Point, attempt: Attempt): Steps<Descent> {
  const method = {
    direction: levenbergMarquardt,
    weights: equalWeights(start),
    leastProgress: 1e-10,
    patience: 50,
    ...attempt,
  }
  let descent = yield* descend(system, start, method)
  for (let descents = 1; descents < MOST_DESCENTS; descents++) {
    const { point } = descent
    descent = yield* descend(system, point, { ...method, isPrecise: true })
    if (!descent.hasSettled || !(sizeAt(descent.point) < 0.999 * sizeAt(point))) return descent
  }
  return { ...descent, hasSettled: false }
}

/**
 * Whether some unknown has next to no effect of its own. That may be the nature of the problem. But it is also how a
 * fit ends after too long a step: a rate becomes so large that its exponential is zero, or two terms merge.
 */
const isDegenerate = (model: Model, point: Point): boolean => {
  const { r, order } = model.factors
  const [unknowns, outputs] = [model.scaled(point.x), lengthOf(model.sizes)]
  // An exact fit cannot be bettered.
  if (sizeAt(point) <= Number.EPSILON * lengthOf(point.outputs) * 100) return false
  return r.some((column, k) => !(Math.abs((column[k] ?? 0) * unknowns[order[k]!]!) > 1e-6 * outputs))
}

/**
 * The sum of squares is flat at its minimum, so comparing its values finds only half the digits of the unknowns.
 * Gauss-Newton steps find the rest. They are taken while they get shorter and do no harm beyond rounding.
 */
function* refine(system: System, start: Point, firstModel: Model): Steps<Point> {
  const { weights } = firstModel.scaling
  const remainder = (model: Model, at: Point): number => lengthOf(projection(model.factors, at.residuals))
  let [point, model] = [start, firstModel]
  for (let steps = 0; steps < MOST_REFINEMENTS; steps++) {
    if (!(remainder(model, point) > Number.EPSILON * lengthOf(model.sizes))) break
    const next = yield* model.pointAfter(system, point, model.newtonStep(point.residuals))
    const { achieved, noise } = gainOf(model, point, next)
    if (!(achieved >= -10 * noise)) break
    const jacobian = yield* jacobianAt(system, next, { weights })
    const nextModel = yield* modelOf(system, next, jacobian, model.scaling)
    if (nextModel === undefined || !(remainder(nextModel, next) < 0.9 * remainder(model, point))) break
    ;[point, model] = [next, nextModel]
  }
  return point
}

/** A descent that settled wins over one that did not, even with slightly larger residuals. Otherwise the first wins a tie. */
const isBetter = (descent: Descent, earlier: Descent): boolean =>
  sizeAt(descent.point) <
  (descent.hasSettled && !earlier.hasSettled ? 1.001 : 1 - 1e-9) * sizeAt(earlier.point)

/** A point at which the sum of the squared residuals has a local minimum, or undefined if none is found. */
export function* findFit(system: System, start: Point): Steps<Point | undefined> {
  if (!Number.isFinite(sizeAt(start))) return undefined
  let best: Descent | undefined
  for (const attempt of ATTEMPTS) {
    const from = attempt.fitsLinearPart ? yield* withLinearPartFitted(system, start) : start
    const descent = yield* settle(system, from, attempt)
    if (best === undefined || isBetter(descent, best)) best = descent
    if (best.hasSettled && (best.model === undefined || !isDegenerate(best.model, best.point))) break
  }
  const { point, model, hasSettled } = best!
  if (!hasSettled) return undefined
  return model === undefined ? point : yield* refine(system, point, model)
}
