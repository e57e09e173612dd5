/** The pieces into which adaptive integration has cut a range, and the halving that makes them more accurate. */
import type { Sampling } from "../numeric/sampling.js"
import {
  allowance,
  type Estimate,
  estimate,
  KRONROD,
  type Obstacle,
  pointsOf,
  ROUNDING,
} from "./estimates.js"
import { hiddenPeaks, leastDistance, type Peak, type Span, valuesIn } from "./ranges.js"

/** A span, with its integral by Kronrod's rule. */
export interface Piece extends Span, Estimate {
  /** How many halvings made the piece. */
  readonly depth: number
  /** The end that the piece shares with the one that it is half of. */
  readonly outerEnd: "from" | "to"
  /** Whether the rule's points miss a peak that is known to be in the piece, so that its value means little. */
  readonly missesPeak: boolean
}

const MOST_HALVINGS = 2000

/** After this many halvings that change neither value nor error, the integrand is taken to be noisy. */
const MOST_STALLS = 10

/** A value that is this many times another is on a different scale. */
const FAR_HIGHER = 100

/** Applies the rule. A known peak that its points miss counts as error, so the piece is halved until they find it. */
const pieceOf = (
  { from, to, tail, peaks }: Span,
  { depth, outerEnd }: Pick<Piece, "depth" | "outerEnd">,
  points: Float64Array,
  values: Float64Array,
): Piece => {
  let own: Peak = { at: from, height: 0 }
  values.forEach((value, k) => {
    if (Math.abs(value) > own.height && Number.isFinite(value))
      own = { at: points[k]!, height: Math.abs(value) }
  })
  const missed = peaks.filter(({ at, height }) => at >= from && at <= to && height > FAR_HIGHER * own.height)
  const { value, error, mass } = estimate(KRONROD, values, from, to)
  const unseen = missed.reduce((sum, { height }) => sum + height * (to / 10 - from / 10), 0)
  const missesPeak = missed.length > 0
  return {
    from,
    to,
    tail,
    peaks: [...missed, own],
    value,
    error: error + unseen,
    mass,
    depth,
    outerEnd,
    missesPeak,
  }
}

/** Measures a whole span. If the integrand looks like zero there, or soars at an end, it is searched for first. */
function* firstPiece(span: Span): Sampling<Piece> {
  const points = pointsOf(KRONROD, span.from, span.to)
  const values = yield* valuesIn(span, points)
  const [highest, second] = values.map(Math.abs).sort().reverse()
  const isSuspect = span.tail === undefined && (highest === 0 || highest! > FAR_HIGHER * second!)
  const peaks = isSuspect ? [...span.peaks, ...(yield* hiddenPeaks(span))] : span.peaks
  return pieceOf({ ...span, peaks }, { depth: 0, outerEnd: "from" }, points, values)
}

function* halfOf(piece: Piece, outerEnd: Piece["outerEnd"]): Sampling<Piece> {
  const middle = piece.from / 2 + piece.to / 2
  const span = outerEnd === "from" ? { ...piece, to: middle } : { ...piece, from: middle }
  const points = pointsOf(KRONROD, span.from, span.to)
  return pieceOf(span, { depth: piece.depth + 1, outerEnd }, points, yield* valuesIn(span, points))
}

/** The sum of some estimates. */
export const total = (pieces: ReadonlyArray<Estimate>): Estimate => {
  const sum = { value: 0, error: 0, mass: 0 }
  for (const { value, error, mass } of pieces) {
    sum.value += value
    sum.error += error
    sum.mass += mass
  }
  return sum
}

const reducibleError = ({ error, mass }: Estimate): number => error - ROUNDING * mass

/** The piece with the most error that halving could remove. */
export const worstOf = (pieces: ReadonlyArray<Piece>): Piece =>
  pieces.reduce((worst, piece) => (reducibleError(piece) > reducibleError(worst) ? piece : worst))

/** Pieces that cover a range without overlap. */
export class Partition {
  readonly pieces: Array<Piece> = []
  private halvings = 0
  private stalls = 0;

  /** Adds a span to the range, as one piece. */
  *add(span: Span): Sampling<void> {
    this.pieces.push(yield* firstPiece(span))
  }

  shallowerThan(depth: number): ReadonlyArray<Piece> {
    return this.pieces.filter((piece) => piece.depth < depth)
  }

  /** Halves pieces until those shallower than this depth are accurate enough, or says what prevents it. */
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
    if (to - from <= 1000 * Number.EPSILON * Math.max(-from, to) + leastDistance(piece)) return "singularity"
    const halves = [yield* halfOf(piece, "from"), yield* halfOf(piece, "to")]
    // One point without a value can be left between the halves, but not a whole stretch.
    if (halves.every(({ error }) => error === Infinity) && depth >= 4) return "singularity"
    this.pieces.splice(this.pieces.indexOf(piece), 1, ...halves)
    const { value, error } = total(halves)
    const isStall =
      Math.abs(value - piece.value) <= 1e-5 * Math.abs(value) &&
      error >= 0.99 * piece.error &&
      error < Infinity &&
      !halves.some(({ missesPeak }) => missesPeak)
    return isStall && ++this.stalls >= MOST_STALLS ? "roundoff" : undefined
  }
}
