/** Roots by Newton's method with a line search. */
import { gaussNewton, levenbergMarquardt, triangularModel } from "../minpack/steps.js"
import {
  along,
  lengthOf,
  type Point,
  product,
  RELATIVE_STEP,
  type Search,
  type System,
} from "../minpack/system.js"
import { isSpent, trustRegion } from "../minpack/trustRegion.js"
import type { Krylov } from "./krylov.js"

/** A step p, and |J p + f| / |f|. */
type Direction = { readonly step: Float64Array; readonly misfit: number }

const LINEAR_TOLERANCE = 1e-6

function* newtonDirection<Request>(
  system: System<Request>,
  point: Point,
  krylov: Krylov | "dense",
): Search<Direction, Request> {
  const { x, f } = point
  const size = lengthOf(f)
  const jacobian = krylov === "dense" || system.hasDerivatives ? yield* system.jacobian(point) : undefined
  // Without derivatives, a product is one difference along v, and no matrix is ever held.
  function* multiply(v: Float64Array): Search<Float64Array, Request> {
    yield
    if (jacobian !== undefined) return product(jacobian, v)
    const h = (RELATIVE_STEP * (lengthOf(x) || 1)) / lengthOf(v)
    if (!(h > 0 && h < Infinity)) return new Float64Array(f.length)
    return (yield* system.residuals(along(x, h, v))).map((value, i) => (value - f[i]!) / h)
  }
  const step =
    krylov === "dense"
      ? gaussNewton(yield* triangularModel(jacobian!, f))
      : (yield* krylov(
          multiply,
          f.map((value) => -value / size),
          LINEAR_TOLERANCE,
        )).map((value) => value * size)
  return { step, misfit: lengthOf(along(f, 1, yield* multiply(step))) / size }
}

const MOST_STEPS = 200
const LEAST_FRACTION = 1e-4

/** No step is longer than this many times the start, or than this if the start is short. */
const BOLDNESS = 1000

/** Halves the step until it gains a fair share of what it promised (Armijo's rule). */
function* lineSearch<Request>(
  system: System<Request>,
  { x, f }: Point,
  { step, misfit }: Direction,
  { floor, longest }: { readonly floor: number; readonly longest: number },
): Search<Point | undefined, Request> {
  const first = Math.min(1, longest / lengthOf(step))
  for (let t = first; t > first * LEAST_FRACTION; t /= 2) {
    const next = along(x, t, step).map((value) => Math.max(floor, value))
    const residuals = yield* system.residuals(next)
    if (lengthOf(residuals) < (1 - 1e-4 * t * (1 - misfit)) * lengthOf(f)) return { x: next, f: residuals }
  }
  return undefined
}

/** A root with no unknown below `floor`, or undefined if none is found. */
export function* findRoot<Request>(
  system: System<Request>,
  start: Float64Array,
  krylov: Krylov | "dense",
  floor: number,
): Search<Float64Array | undefined, Request> {
  let point: Point = { x: start, f: yield* system.residuals(start) }
  const firstSize = lengthOf(point.f)
  if (!Number.isFinite(firstSize)) return undefined
  const longest = BOLDNESS * Math.max(1, lengthOf(start))
  for (let steps = 0; steps < MOST_STEPS && start.length === point.f.length; steps++) {
    if (isSpent(lengthOf(point.f), firstSize)) return point.x
    const direction = yield* newtonDirection(system, point, krylov)
    if (!(direction.misfit < 1)) break
    const { x } = point
    const typical = lengthOf(x) / x.length
    const isWithin = (share: number): boolean =>
      direction.misfit < 0.5 &&
      direction.step.every((p, j) => Math.abs(p) <= share * (Math.abs(x[j]!) + 1e-3 * typical))
    if (isWithin(Number.EPSILON)) return x
    const next = yield* lineSearch(system, point, direction, { floor, longest })
    if (next === undefined && isWithin(1e-10)) return x
    if (next === undefined) break
    point = next
  }
  // Newton's step is of no use where the Jacobian is singular or not square, or where it leads out of bounds.
  const { x, kind } = yield* trustRegion(system, point.x, levenbergMarquardt, floor, firstSize)
  return kind === "root" ? x : undefined
}
