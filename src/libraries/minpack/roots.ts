/**
 * Roots of a system, by Powell's hybrid method: dogleg steps on a Jacobian that Broyden's updates keep current.
 *
 * Any descent can end in a local minimum that is no root, and which one depends on the method and on how the equations
 * are weighted. So when the first method fails, slower ones start again from the same point.
 */
import type { Steps } from "../numeric/steps.js"
import { lengthOf, weighted } from "./arrays.js"
import { dogleg, levenbergMarquardt } from "./directions.js"
import { jacobianAt } from "./jacobian.js"
import { balancingWeights, byEffect, bySize, equalWeights } from "./scaling.js"
import { isRootToNoise, isRootToRounding, rootWithZeros } from "./rootTests.js"
import type { Point, System } from "./system.js"
import { descend, type Method } from "./trustRegion.js"

interface Attempt extends Pick<Method, "direction" | "scaleRule" | "boldness" | "isPrecise"> {
  /** Whether Broyden's updates are used. */
  readonly hasUpdates: boolean
  /** Whether the first descent balances the equations. Later ones always do. */
  readonly isBalanced: boolean
}

/** The two methods. Powell's costs the fewest evaluations, and Levenberg and Marquardt's copes with a singular Jacobian. */
const hybrid = { direction: dogleg, hasUpdates: true, isPrecise: false, boldness: 100 }
const damped = { direction: levenbergMarquardt, hasUpdates: false, isPrecise: false, boldness: 100 }

/** The methods and scalings that are tried in turn. Nearly every search ends with the first. */
const ATTEMPTS: ReadonlyArray<Attempt> = [
  { ...hybrid, isBalanced: true, scaleRule: byEffect },
  { ...damped, isBalanced: false, scaleRule: bySize, boldness: 1 },
  { ...hybrid, isBalanced: false, scaleRule: byEffect },
  { ...damped, isBalanced: true, scaleRule: bySize, boldness: 0.1, isPrecise: true },
  { ...damped, isBalanced: false, scaleRule: byEffect },
  { ...hybrid, isBalanced: false, scaleRule: bySize },
]

const MOST_DESCENTS = 10

/** The Jacobians of a large system cost so much that a search which is getting nowhere has to end sooner. */
const isLarge = ({ x }: Point): boolean => x.length > 50

/**
 * Descends until it reaches a root or stops making progress. Weights and scales go out of date as the unknowns
 * change in size, so each descent that ends short of a root is followed by one with new ones, and precise slopes.
 */
function* pursue(system: System, start: Point, attempt: Attempt): Steps<Point | undefined> {
  let point = start
  for (let descents = 0; descents < MOST_DESCENTS; descents++) {
    const isFirst = descents === 0
    const jacobian = yield* jacobianAt(system, point)
    const method: Method = {
      ...attempt,
      weights: attempt.isBalanced || !isFirst ? balancingWeights(point, jacobian) : equalWeights(point),
      isPrecise: attempt.isPrecise || !isFirst,
      leastProgress: 0.05,
      patience: isLarge(start) ? 10 : 50,
      withUpdates: attempt.hasUpdates ? (at) => isRootToRounding(system, at) : undefined,
    }
    const isReusable = !method.isPrecise || system.jacobian !== undefined
    const descent = yield* descend(system, point, method, isReusable ? jacobian : undefined)
    const { point: end, model } = descent
    const root = (yield* isRootToRounding(system, end))
      ? end
      : yield* rootWithZeros(system, end, descent.extents)
    if (root !== undefined) return root
    const sizeAt = ({ residuals }: Point): number => lengthOf(weighted(method.weights, residuals))
    if (!isFirst && !(descent.hasSettled && sizeAt(end) < 0.5 * sizeAt(point)))
      return model !== undefined && (yield* isRootToNoise(system, end, model, start)) ? end : undefined
    point = end
  }
  return undefined
}

/** A root, or undefined if none is found. */
export function* findRoot(system: System, start: Point): Steps<Point | undefined> {
  if (!Number.isFinite(lengthOf(start.residuals))) return undefined
  if (lengthOf(start.residuals) === 0) return start
  for (const attempt of isLarge(start) ? ATTEMPTS.slice(0, 2) : ATTEMPTS) {
    const root = yield* pursue(system, start, attempt)
    if (root !== undefined) return root
  }
  return undefined
}

/** The root, if there is one, that lies downhill from a point once the equations are balanced. */
export function* nearbyRoot(system: System, point: Point): Steps<Point | undefined> {
  return (yield* isRootToRounding(system, point)) ? point : yield* pursue(system, point, ATTEMPTS[0]!)
}
