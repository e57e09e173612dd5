/**
 * Checks what extrapolation assumes: that a singularity keeps its form all the way to its point.
 *
 * From a distance, 1/√x on [1e-12, 1] looks like the same function on [0, 1], whose integral differs in the sixth digit.
 * A few samples at distances that shrink geometrically tell the two apart, at far less cost than halving would.
 */
import type { Sampling } from "../numeric/sampling.js"
import type { Piece } from "./partition.js"
import { leastDistance, valuesIn } from "./ranges.js"

/** Each sample is this many halvings nearer to the end than the one before. */
const HALVINGS = 6
const RATIO = 2 ** HALVINGS

/** Where an integrand stops following its pattern. */
export interface Departure {
  /** The depth of halving at which the pieces will have passed that place. */
  readonly depth: number
  /** An estimate of how much of the integral lies beyond it. */
  readonly error: number
}

/**
 * Follows the integrand towards the outer end of a piece. Near a power or a logarithm, the differences between samples
 * keep a steady ratio. That ratio drops where the integrand levels off, and reaches `RATIO` where it diverges. The
 * search ends when what remains is `negligible`, or when doubles can get no nearer.
 */
function* departureIn(piece: Piece, negligible: number): Sampling<Departure | undefined> {
  const end = piece[piece.outerEnd]
  const width = (piece.outerEnd === "from" ? 1 : -1) * (piece.to - piece.from)
  const nearest = 16 * Number.EPSILON * Math.abs(end) + leastDistance(piece)
  let [value, difference, ratio] = [NaN, NaN, NaN]
  for (let k = 0, offset = width; Math.abs(offset) > nearest; k++) {
    const next = (yield* valuesIn(piece, Float64Array.of(end + offset)))[0]!
    const remaining = RATIO * Math.abs(offset * difference)
    if (!Number.isFinite(next) || remaining <= negligible) break
    const nextRatio = Math.abs((next - value) / difference)
    if (nextRatio < ratio / 2 || (nextRatio >= RATIO && ratio < RATIO))
      return { depth: piece.depth + HALVINGS * k, error: RATIO * remaining }
    ;[value, difference, ratio] = [next, next - value, nextRatio]
    offset /= RATIO
  }
  return undefined
}

/** The first departure from a singularity's pattern, in any of the pieces whose error is not `negligible`. */
export function* firstDeparture(
  pieces: ReadonlyArray<Piece>,
  negligible: number,
): Sampling<Departure | undefined> {
  for (const piece of pieces) {
    const departure = piece.error > negligible ? yield* departureIn(piece, negligible) : undefined
    if (departure !== undefined) return departure
  }
  return undefined
}
