/**
 * Prepares a range for adaptive integration.
 *
 * A rule of 21 points sees nothing of an integrand that is far narrower than its range, and an infinite range has no
 * width to go by at all. So the integrand is searched for at geometrically spaced distances from the ends and from zero.
 */
import type { Sampling } from "../numeric/sampling.js"

/** A point, and the integrand's absolute value there. */
export interface Peak {
  readonly at: number
  readonly height: number
}

/** An interval of integration. */
export interface Span {
  readonly from: number
  readonly to: number
  /** For the tail of an infinite range, the span's variable is t in (0, 1], where x = origin + scale / t. */
  readonly tail?: { readonly origin: number; readonly scale: number } | undefined
  /** Values that the integrand is known to reach in the span. */
  readonly peaks: ReadonlyArray<Peak>
}

/** The integrand at points of a span, times the derivative of the span's change of variable. */
export function* valuesIn({ tail }: Span, points: Float64Array): Sampling<Float64Array> {
  if (tail === undefined) return yield points
  const values = yield points.map((t) => tail.origin + tail.scale / t)
  return values.map((value, k) => ((value / points[k]!) * Math.abs(tail.scale)) / points[k]!)
}

/** The least distance from 0 at which to sample a span. Further out in a tail, an integrand's x² would overflow. */
export const leastDistance = ({ tail }: Span): number => (tail === undefined ? 1e-300 : 1e-100)

/** A peak at an offset from some origin. Its weight, height times distance, estimates the integral around it. */
interface Sighting extends Peak {
  readonly offset: number
  readonly weight: number
}

/** The sighting of greatest weight among these offsets, or undefined if the integrand is zero or not finite at all. */
function* heaviest(origin: number, offsets: ReadonlyArray<number>): Sampling<Sighting | undefined> {
  const usable = offsets.filter((offset) => Math.abs(offset) > 1e-14 * Math.abs(origin))
  const values = yield Float64Array.from(usable, (offset) => origin + offset)
  let best: Sighting | undefined
  usable.forEach((offset, k) => {
    const weight = Math.abs(values[k]! * offset)
    if (weight > (best?.weight ?? 0) && weight < Infinity)
      best = { at: origin + offset, height: Math.abs(values[k]!), offset, weight }
  })
  return best
}

const geometric = (first: number, ratio: number, length: number): Array<number> =>
  Array.from({ length }, (_, k) => first * ratio ** k)

/** Searches a finite span near its ends, and on both sides of zero if that lies within it. */
export function* hiddenPeaks({ from, to }: Span): Sampling<ReadonlyArray<Peak>> {
  const stretches = [
    [from, to],
    [to, from],
    ...(from < 0 && to > 0
      ? [
          [0, from],
          [0, to],
        ]
      : []),
  ] as const
  const peaks: Array<Peak> = []
  for (const [origin, end] of stretches) {
    const peak = yield* heaviest(origin, geometric(end / 4 - origin / 4, 1 / 4, 30))
    if (peak !== undefined) peaks.push(peak)
  }
  return peaks
}

const STRIDE = 8
const MOST_STRIDES = 50

/**
 * Finds the distance from the origin at which an integrand has most weight, by climbing from a distance of about 1.
 * It looks further afield only if it sees nothing there. Undefined if the weight is nowhere, or grows without end.
 */
function* bulkOf(origin: number, direction: 1 | -1): Sampling<Sighting | undefined> {
  const unit = direction * Math.max(1, 1e-6 * Math.abs(origin))
  let best =
    (yield* heaviest(origin, [unit])) ??
    (yield* heaviest(origin, geometric(unit * 2 ** -50, 2, 101))) ??
    (yield* heaviest(origin, geometric(unit * 2 ** -10, 1.1, 200)))
  for (let strides = 0; best !== undefined && strides < MOST_STRIDES; strides++) {
    const next = yield* heaviest(origin, [best.offset / STRIDE, best.offset * STRIDE])
    if (next === undefined || next.weight <= best.weight) return best
    best = next
  }
  return undefined
}

/** Splits an infinite range at the bulk of the integrand, into a finite span and a tail. */
function* halfLine(origin: number, direction: 1 | -1): Sampling<ReadonlyArray<Span>> {
  const bulk = yield* bulkOf(origin, direction)
  const scale = bulk?.offset ?? direction * Math.max(1, Math.abs(origin))
  const [at, height] = [origin + scale, bulk?.height ?? 0]
  return [
    { from: Math.min(origin, at), to: Math.max(origin, at), peaks: [{ at, height }] },
    { from: 0, to: 1, tail: { origin, scale }, peaks: [{ at: 1, height: height * Math.abs(scale) }] },
  ]
}

/** Spans that together cover a range, of which either end may be infinite. */
export function* spansBetween(from: number, to: number): Sampling<ReadonlyArray<Span>> {
  if (from === to) return []
  if (Number.isFinite(from) && Number.isFinite(to)) return [{ from, to, peaks: [] }]
  if (from < 0 && to > 0) return [...(yield* spansBetween(from, 0)), ...(yield* spansBetween(0, to))]
  return yield* to === Infinity ? halfLine(from, 1) : halfLine(to, -1)
}
