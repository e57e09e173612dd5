/** Steps that reduce the linear model |J p + f| within a radius. */
import { clearColumn, reflect } from "../lapack/reflections.js"
import { EPSILON, norm, realVector } from "../numeric/vectors.js"
import { along, inner, lengthOf, product, type Search } from "./system.js"

/** The model in a basis that makes J triangular: |J p + f|² is |R p' + c|² and a constant, where p' is p in `order`. */
export interface Model {
  /** The columns of R. */
  readonly r: ReadonlyArray<Float64Array>
  readonly c: Float64Array
  readonly order: ReadonlyArray<number>
  readonly rank: number
}

/** Householder's QR, taking the longest remaining column each time. */
export function* triangularModel(
  jacobian: ReadonlyArray<Float64Array>,
  f: Float64Array,
): Search<Model, never> {
  const columns = jacobian.map((column) => realVector(column.slice()))
  const c = realVector(f.slice())
  const order = Array.from(columns.keys())
  const most = Math.min(columns.length, f.length)
  const sizes = columns.map((column) => norm(column))
  let rank = 0
  for (; rank < most; rank++) {
    // What rounding leaves of a column that depends on the earlier ones does not count.
    const rests = columns.map((column, j) => (j < rank ? 0 : norm(column, rank)))
    const lengths = rests.map((rest, j) => (rest > 4 * EPSILON * sizes[order[j]!]! ? rest : 0))
    const best = lengths.reduce((longest, length, j) => (length > lengths[longest]! ? j : longest), rank)
    if (lengths[best] === 0) break
    ;[columns[rank], columns[best]] = [columns[best]!, columns[rank]!]
    ;[order[rank], order[best]] = [order[best]!, order[rank]!]
    reflect(clearColumn(columns, rank, rank), c)
    yield
  }
  return { r: columns.map(({ re }) => re.slice(0, rank)), c: c.re.slice(0, rank), order, rank }
}

const unpermuted = ({ order }: Model, p: Float64Array): Float64Array => {
  const step = new Float64Array(p.length)
  order.forEach((j, k) => (step[j] = p[k]!))
  return step
}

/** The step to the model's minimum. It leaves alone the unknowns that are beyond the rank. */
export const gaussNewton = (model: Model): Float64Array => {
  const { r, c, rank } = model
  const p = new Float64Array(r.length)
  p.set(c.map((value) => -value))
  for (let k = rank - 1; k >= 0; k--) {
    p[k]! /= r[k]![k]!
    for (let i = 0; i < k; i++) p[i]! -= p[k]! * r[k]![i]!
  }
  return unpermuted(model, p)
}

/** A step no longer than about `radius`, given that the Gauss-Newton step is longer. */
export type Strategy = (model: Model, newton: Float64Array, radius: number) => Search<Float64Array, never>

/** Powell's dogleg: downhill to the model's lowest point that way, and from there towards the Gauss-Newton step. */
export const dogleg: Strategy = function* (model, newton, radius) {
  const size = lengthOf(model.c)
  const unit = model.c.map((value) => value / size)
  const gradient = Float64Array.from(model.r, (column) => inner(column, unit))
  const slope = lengthOf(gradient)
  const downhill = gradient.map((value) => -value / slope)
  const distance = (size * slope) / lengthOf(product(model.r, downhill)) ** 2
  const corner = unpermuted(model, downhill).map((value) => value * Math.min(distance, radius))
  yield
  if (distance >= radius || !Number.isFinite(lengthOf(newton))) return corner
  const leg = along(newton, -1, corner)
  const legLength = lengthOf(leg)
  const ahead = inner(corner, leg) / legLength / radius
  const room = 1 - (distance / radius) ** 2
  return along(corner, (radius * room) / (ahead + Math.sqrt(ahead * ahead + room)) / legLength, leg)
}

/** The p that minimises |R p + c|² + damping |p|², and |S⁻ᵀ p| where S'S = R'R + damping I. */
function* dampedStep({ r, c, rank }: Model, damping: number): Search<readonly [Float64Array, number], never> {
  const n = r.length
  const stacked = r.map((column, j) => {
    const extended = new Float64Array(rank + n)
    extended.set(column)
    extended[rank + j] = Math.sqrt(damping)
    return extended
  })
  const padded = new Float64Array(rank + n)
  padded.set(c)
  const damped = yield* triangularModel(stacked, padded)
  const p = gaussNewton(damped)
  const q = new Float64Array(damped.rank)
  for (let k = 0; k < q.length; k++) q[k] = (p[damped.order[k]!]! - inner(damped.r[k]!, q)) / damped.r[k]![k]!
  return [p, lengthOf(q)]
}

const MOST_DAMPINGS = 12

/** Levenberg and Marquardt's step, with the damping found by Moré's safeguarded Newton iteration. */
export const levenbergMarquardt: Strategy = function* (model, _, radius) {
  let [low, high] = [0, lengthOf(Float64Array.from(model.r, (column) => inner(column, model.c))) / radius]
  for (let round = 1, damping = high / 1000; ; round++) {
    const [p, sensitivity] = yield* dampedStep(model, damping)
    const length = lengthOf(p)
    if (Math.abs(length - radius) <= 0.1 * radius || round === MOST_DAMPINGS)
      return unpermuted(model, p).map((value) => value * Math.min(1, radius / length))
    if (length > radius) low = damping
    else high = damping
    damping += (length / sensitivity) ** 2 * (length / radius - 1)
    if (!(damping > low && damping < high)) damping = Math.max(high / 1000, Math.sqrt(low * high))
  }
}
