/**
 * Roots by Newton's method with a line search.
 *
 * On a large system a Krylov solver first works without any matrix, which suits one that is well conditioned. If it
 * fails to converge, the Jacobian is factorised and becomes its preconditioner. The same factors serve for as many steps as
 * they stay useful, here and in the dense solver.
 */
import { along, type Columns, lengthOf, multiple, product, weighted } from "../minpack/arrays.js"
import { jacobianAt, RELATIVE_STEP } from "../minpack/jacobian.js"
import { type Model, modelOf } from "../minpack/model.js"
import { balancingWeights, byEffect, equalWeights } from "../minpack/scaling.js"
import { findRoot, nearbyRoot } from "../minpack/roots.js"
import { isRootToRounding } from "../minpack/rootTests.js"
import { type Point, pointAt, type System } from "../minpack/system.js"
import { hasVanished } from "../minpack/trustRegion.js"
import type { Steps } from "../numeric/steps.js"
import { type Krylov, MOST_ITERATIONS } from "./krylov.js"

/** A Krylov solver aims to leave the first share of the residuals, and has failed if it leaves over the second. */
const LINEAR_TOLERANCE = 1e-6
const MOST_MISFIT = 0.01

const MOST_STEPS = 200

/** The line search gives up at this fraction of its first step. */
const LEAST_FRACTION = 1e-4

/** No step is longer than this many times the current point, unless that is zero. */
const BOLDNESS = 1000

/** The length of a vector of unknowns, in the model's units if there is a model. */
const lengthIn = (model: Model | undefined, v: Float64Array): number => lengthOf(model?.scaled(v) ?? v)

/** The length of the residuals, likewise. */
const sizeAt = (point: Point, model: Model | undefined): number =>
  lengthOf(model?.residualsAt(point) ?? point.residuals)

/** The Jacobian times `v`, by one forward difference. */
function* directionalDifference(
  system: System,
  { x, outputs }: Point,
  v: Float64Array,
  model: Model | undefined,
): Steps<Float64Array> {
  const step = (RELATIVE_STEP * (lengthIn(model, x) || lengthIn(model, v))) / lengthIn(model, v)
  if (!(step > 0 && step < Infinity)) return new Float64Array(outputs.length)
  return multiple(1 / step, along(yield* system.outputs(along(x, step, v)), -1, outputs))
}

/** Newton's step from a Krylov solver, preconditioned on the right by `model`. Undefined if it does not converge. */
function* krylovStep(
  system: System,
  point: Point,
  krylov: Krylov,
  jacobian: Columns | undefined,
  model: Model | undefined,
): Steps<Float64Array | undefined> {
  const weights = model?.scaling.weights ?? equalWeights(point)
  const residuals = weighted(weights, point.residuals)
  const size = lengthOf(residuals)
  const b = multiple(-1 / size, residuals)
  const preconditioned = (v: Float64Array): Float64Array =>
    model === undefined ? v : model.unscaled(model.newtonStep(multiple(-1, v)))
  function* multiply(v: Float64Array): Steps<Float64Array> {
    yield
    const move = preconditioned(v)
    return weighted(
      weights,
      jacobian ? product(jacobian, move) : yield* directionalDifference(system, point, move, model),
    )
  }
  const solution = yield* krylov(multiply, b, LINEAR_TOLERANCE)
  const misfit = lengthOf(along(yield* multiply(solution), -1, b))
  return misfit <= MOST_MISFIT ? multiple(size, preconditioned(solution)) : undefined
}

/** Halves a step until it gains a fair share of what it promised (Armijo's rule). Undefined if it never does. */
function* lineSearch(
  system: System,
  point: Point,
  step: Float64Array,
  model: Model | undefined,
): Steps<Point | undefined> {
  const first = Math.min(1, (BOLDNESS * lengthIn(model, point.x)) / lengthIn(model, step) || 1)
  for (let t = first; t > first * LEAST_FRACTION; t /= 2) {
    const next = yield* pointAt(system, along(point.x, t, step))
    if (sizeAt(next, model) < (1 - 1e-4 * t) * sizeAt(point, model)) return next
  }
  return undefined
}

/** Takes Newton's steps on a square system, and gives the point at which they stop helping. */
function* iterate(system: System, start: Point, linear: Krylov | "dense"): Steps<Point> {
  let point = start
  let model: Model | undefined
  // For few unknowns a Jacobian costs no more than a Krylov solver does, and it makes the steps independent of units.
  let isModelDue = linear === "dense" || start.x.length <= MOST_ITERATIONS
  for (let steps = 0; steps < MOST_STEPS && !hasVanished(point, start, equalWeights(start)); steps++) {
    const isJacobianDue = isModelDue || (linear !== "dense" && system.jacobian !== undefined)
    const jacobian = isJacobianDue ? yield* jacobianAt(system, point) : undefined
    if (isModelDue) {
      const weights = balancingWeights(point, jacobian!)
      model = yield* modelOf(system, point, jacobian!, {
        weights,
        scales: byEffect(point, jacobian!, weights),
      })
      if (model === undefined) break
    }
    const step =
      linear === "dense"
        ? model!.unscaled(model!.newtonStep(model!.residualsAt(point)))
        : yield* krylovStep(system, point, linear, jacobian, model)
    const next: Point | undefined = step && (yield* lineSearch(system, point, step, model))
    const isQuick: boolean = next !== undefined && sizeAt(next, model) < 0.25 * sizeAt(point, model)
    point = next ?? point
    // At a root, steps are slow because of rounding, which a new model cannot cure.
    const isRoot: boolean = !isQuick && (yield* isRootToRounding(system, point))
    if (next === undefined && (isModelDue || isRoot)) break
    isModelDue = !isRoot && (linear === "dense" ? !isQuick : next === undefined)
  }
  return point
}

/**
 * A root, or undefined if none is found. Newton's step is of no use where the Jacobian is singular or not square, or
 * where it leads below the floor, so the trust-region methods of `minpack` take over where it stops.
 */
export function* newtonRoot(
  system: System,
  start: Point,
  linear: Krylov | "dense",
): Steps<Point | undefined> {
  const isSuitable = start.x.length === start.outputs.length && Number.isFinite(lengthOf(start.residuals))
  const root = isSuitable ? yield* nearbyRoot(system, yield* iterate(system, start, linear)) : undefined
  return root ?? (yield* findRoot(system, start))
}
