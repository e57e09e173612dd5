/** Derivatives by four-point differences, with a second try at the step that balances the two kinds of error. */
import type { Sampling } from "../numeric/sampling.js"

export interface Stencil {
  /** The points, in steps from x. */
  readonly offsets: ReadonlyArray<number>
  /** Those of the cubic through the four points. */
  readonly weights: ReadonlyArray<number>
  /** Those of a two-point difference, which measures the truncation error. */
  readonly roughWeights: ReadonlyArray<number>
  /** The power of the step to which the rough difference's error is proportional. */
  readonly order: number
}

export const central: Stencil = {
  offsets: [-1, -1 / 2, 1 / 2, 1],
  weights: [1 / 6, -4 / 3, 4 / 3, -1 / 6],
  roughWeights: [-1 / 2, 0, 0, 1 / 2],
  order: 2,
}

/** It leaves out x itself, where the function may jump or be undefined. */
export const oneSided: Stencil = {
  offsets: [1 / 4, 1 / 2, 3 / 4, 1],
  weights: [-52 / 3, 38, -28, 22 / 3],
  roughWeights: [0, -2, 0, 2],
  order: 1,
}

interface Estimate {
  readonly slope: number
  readonly truncation: number
  readonly rounding: number
}

function* estimate({ offsets, weights, roughWeights }: Stencil, x: number, step: number): Sampling<Estimate> {
  const values = yield Float64Array.from(offsets, (offset) => x + offset * step)
  // The weights add up to zero, so taking one value from all changes nothing but the rounding.
  const difference = (by: ReadonlyArray<number>): number =>
    values.reduce((sum, value, k) => sum + by[k]! * (value - values[0]!), 0) / step
  const slope = difference(weights)
  const sizes = values.reduce((sum, value, k) => sum + Math.abs(weights[k]! * value), Math.abs(slope * x))
  return {
    slope,
    truncation: Math.abs(slope - difference(roughWeights)),
    rounding: (Number.EPSILON * sizes) / Math.abs(step),
  }
}

/** A step that x would mostly absorb is raised to this share of x. */
const LEAST_RELATIVE_STEP = 1e-10

export function* derivative(stencil: Stencil, x: number, firstStep: number): Sampling<number> {
  const step = Math.sign(firstStep) * Math.max(Math.abs(firstStep), LEAST_RELATIVE_STEP * Math.abs(x))
  const first = yield* estimate(stencil, x, step)
  if (!(first.rounding > 0 && first.rounding < first.truncation)) return first.slope
  const shrink = (first.rounding / (stencil.order * first.truncation)) ** (1 / (stencil.order + 1))
  const second = yield* estimate(stencil, x, step * shrink)
  const error = first.truncation + first.rounding
  const isBetter =
    second.truncation + second.rounding < error && Math.abs(second.slope - first.slope) < 4 * error
  return isBetter ? second.slope : first.slope
}
