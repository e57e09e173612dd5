/**
 * Adaptive integration with extrapolation, the method of QUADPACK's QAGS, QAGI and QAGP.
 *
 * It works in stages. At each, pieces are halved down to a certain depth until only the deepest have much error.
 * Beside a singularity the stages' sums converge slowly but regularly, so that their limit can be found.
 */
import type { Sampling } from "../numeric/sampling.js"
import { Extrapolation } from "./epsilon.js"
import {
  allowance,
  type Estimate,
  estimate,
  KRONROD,
  type Obstacle,
  pointsOf,
  type Result,
  ROUNDING,
} from "./estimates.js"

interface Span {
  readonly from: number
  readonly to: number
  readonly depth: number
  /** An infinite range is t in (0, 1], where x = origin + direction (1 - t) / t. */
  readonly ray?: { readonly origin: number; readonly direction: number }
}

type Piece = Span & Estimate

const MOST_HALVINGS = 1000
const MOST_STALLS = 10
const MOST_IDLE_STAGES = 8

const spansBetween = (from: number, to: number): Array<Span> => {
  const ray = (origin: number, direction: number): Span => ({
    from: 0,
    to: 1,
    depth: 0,
    ray: { origin, direction },
  })
  if (from === to) return []
  if (from === -Infinity) return to === Infinity ? [ray(0, -1), ray(0, 1)] : [ray(to, -1)]
  return [to === Infinity ? ray(from, 1) : { from, to, depth: 0 }]
}

function* measure(span: Span): Sampling<Piece> {
  const { from, to, ray } = span
  const points = pointsOf(KRONROD, from, to)
  const values =
    ray === undefined
      ? yield points
      : (yield points.map((t) => ray.origin + (ray.direction * (1 - t)) / t)).map(
          (y, k) => y / points[k]! / points[k]!,
        )
  return { ...span, ...estimate(KRONROD, values, from, to) }
}

const total = (pieces: ReadonlyArray<Estimate>): Estimate => {
  const sum = { value: 0, error: 0, mass: 0 }
  for (const { value, error, mass } of pieces) {
    sum.value += value
    sum.error += error
    sum.mass += mass
  }
  return sum
}

const worstOf = (pieces: ReadonlyArray<Piece>): Piece =>
  pieces.reduce((worst, piece) => (reducible(piece) > reducible(worst) ? piece : worst))

const reducible = ({ error, mass }: Estimate): number => error - ROUNDING * mass

/** The pieces into which the range has been cut. */
class Partition {
  private halvings = 0
  private stalls = 0

  constructor(readonly pieces: Array<Piece>) {}

  shallowerThan(depth: number): ReadonlyArray<Piece> {
    return this.pieces.filter((piece) => piece.depth < depth)
  }

  /** Halves pieces until those above this depth are accurate enough, or says what prevents it. */
  *refine(depth: number, tolerance: number): Sampling<Obstacle | undefined> {
    for (;;) {
      const shallow = this.shallowerThan(depth)
      if (total(shallow).error <= 0.75 * allowance(total(this.pieces), tolerance)) return undefined
      const obstacle = yield* this.halve(worstOf(shallow))
      if (obstacle !== undefined) return obstacle
    }
  }

  private *halve(piece: Piece): Sampling<Obstacle | undefined> {
    const { from, to, depth } = piece
    if (++this.halvings > MOST_HALVINGS) return "effort"
    if (to - from <= 1000 * Number.EPSILON * Math.max(-from, to, 1e-290)) return "singularity"
    const middle = from / 2 + to / 2
    const halves = [
      yield* measure({ ...piece, to: middle, depth: depth + 1 }),
      yield* measure({ ...piece, from: middle, depth: depth + 1 }),
    ]
    // One point without a value can be left between the halves, but not a whole stretch.
    if (halves.every(({ error }) => error === Infinity) && depth >= 4) return "singularity"
    this.pieces.splice(this.pieces.indexOf(piece), 1, ...halves)
    const { value, error } = total(halves)
    const isFutile = Math.abs(value - piece.value) <= 1e-5 * Math.abs(value) && error >= 0.99 * piece.error
    return isFutile && error < Infinity && ++this.stalls >= MOST_STALLS ? "roundoff" : undefined
  }
}

/** Over the range from the first of these increasing points to the last. */
export function* adaptive(points: ReadonlyArray<number>, tolerance: number): Sampling<Result> {
  const partition = new Partition([])
  for (const span of points.slice(1).flatMap((to, k) => spansBetween(points[k]!, to)))
    partition.pieces.push(yield* measure(span))

  const extrapolation = new Extrapolation()
  const stages: Array<{ readonly error: number; readonly worst: Piece }> = []
  let best: Estimate = { value: 0, error: Infinity, mass: 0 }
  let idleStages = 0
  let isShrinking = true

  for (let depth = 0; ; depth++) {
    const obstacle = yield* partition.refine(depth, tolerance)
    const sum = total(partition.pieces)
    if (sum.error <= allowance(sum, tolerance)) return { ...sum, obstacle: "roundoff" }
    if (obstacle !== undefined)
      return {
        ...(best.error < sum.error ? best : sum),
        obstacle: isShrinking || sum.error === Infinity ? obstacle : "divergence",
      }

    // A jump can pass for one at a simpler point nearby, until the pieces are small enough to tell them apart.
    if (Math.abs(sum.value - best.value) > 10 * (sum.error + best.error)) best = { ...best, error: Infinity }
    const worst = worstOf(partition.pieces)
    const earlier = stages.at(-4)
    stages.push({ error: sum.error, worst })
    const limit = extrapolation.add(sum.value)
    // The algorithm finds a "limit" for a divergent sequence too.
    isShrinking = earlier === undefined || sum.error < 0.999 * earlier.error
    if (earlier === undefined || earlier.error === Infinity || !isShrinking) continue
    const error = limit.error + total(partition.shallowerThan(depth)).error
    idleStages = error < best.error ? 0 : idleStages + 1
    if (error < best.error)
      best = { value: limit.value, error: Math.max(error, ROUNDING * sum.mass), mass: sum.mass }
    // A jump within the pieces can look regular for a while by chance, so there halving goes on as far as it can.
    const isAtAnEnd = worst.from === earlier.worst.from || worst.to === earlier.worst.to
    const isDone =
      best.error <= allowance(best, tolerance) ||
      (idleStages >= MOST_IDLE_STAGES && best.error < 1e-3 * sum.error)
    if (isAtAnEnd && isDone) return { ...best, obstacle: "roundoff" }
  }
}
