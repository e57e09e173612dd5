/**
 * Derivatives by four-point differences.
 *
 * A step that is too long measures curvature, and one that is too short measures rounding error. Which is which
 * depends on the units of the function, so the first step is shortened or lengthened by what the differences show.
 */
import type { Sampling } from "../numeric/sampling.js"

/** Where a function is sampled, and how the samples are combined. */
export interface Stencil {
  /** The points, in steps from x. */
  readonly offsets: ReadonlyArray<number>
  /** The weights that give the slope at x of the cubic through the four points. */
  readonly weights: ReadonlyArray<number>
  /** The weights of a two-point difference. Its distance from the cubic's slope measures the curvature. */
  readonly roughWeights: ReadonlyArray<number>
}

/** Two points on each side of x. */
export const central: Stencil = {
  offsets: [-1, -1 / 2, 1 / 2, 1],
  weights: [1 / 6, -4 / 3, 4 / 3, -1 / 6],
  roughWeights: [-1 / 2, 0, 0, 1 / 2],
}

/** Four points on one side of x. It leaves out x itself, where the function may jump or be undefined. */
export const oneSided: Stencil = {
  offsets: [1 / 4, 1 / 2, 3 / 4, 1],
  weights: [-52 / 3, 38, -28, 22 / 3],
  roughWeights: [0, -2, 0, 2],
}

interface Estimate {
  readonly step: number
  readonly slope: number
  /** The error of the two-point difference, which comes from curvature or from noise in the function. */
  readonly roughness: number
  /** The most that rounding the points and the values can move the slope. */
  readonly rounding: number
  /** The range of the values, over the step. It is zero if the function looks constant. */
  readonly variation: number
}

function* estimate({ offsets, weights, roughWeights }: Stencil, x: number, step: number): Sampling<Estimate> {
  const values = yield Float64Array.from(offsets, (offset) => x + offset * step)
  // The weights add up to zero, so taking one value from all changes nothing but the rounding.
  const difference = (by: ReadonlyArray<number>): number =>
    values.reduce((sum, value, k) => sum + by[k]! * (value - values[0]!), 0) / step
  const slope = difference(weights)
  const sizes = values.reduce((sum, value, k) => sum + Math.abs(weights[k]! * value), Math.abs(slope * x))
  return {
    step,
    slope,
    roughness: Math.abs(slope - difference(roughWeights)),
    rounding: (Number.EPSILON * sizes) / Math.abs(step),
    variation: (Math.max(...values) - Math.min(...values)) / Math.abs(step),
  }
}

/** The ratio of one trial step to the next, and the most trials in each direction. */
const STEP_RATIO = 16
const MOST_TRIALS = 18

/** A function is as good as straight over a step if its roughness is under this share of its slope. */
const STRAIGHT = 1e-4

/** The first estimate over which the function is straight, going to shorter steps. Failing that, `first`. */
function* shortened(stencil: Stencil, x: number, first: Estimate): Sampling<Estimate> {
  if (first.variation > 0 && first.roughness <= Math.max(first.rounding, STRAIGHT * Math.abs(first.slope)))
    return first
  for (let trial = 1; trial <= MOST_TRIALS; trial++) {
    const step = first.step / STEP_RATIO ** trial
    if (!(Math.abs(step) > 1e-14 * Math.abs(x))) break
    const next = yield* estimate(stencil, x, step)
    const size = Math.abs(next.slope)
    if (next.roughness < STRAIGHT * size && next.rounding < 0.01 * size) return next
  }
  return first
}

/** Lengthens the step while rounding or noise limits the slope, and the longer step confirms the shorter. */
function* lengthened(stencil: Stencil, x: number, first: Estimate): Sampling<Estimate> {
  let best = first
  for (let trial = 0; trial < MOST_TRIALS; trial++) {
    const isConstant = best.variation === 0 && Math.abs(best.step) > 0.01 * Math.max(1, Math.abs(x))
    if (isConstant || !(best.rounding > 1e-10 * best.variation || best.variation === 0)) break
    const next = yield* estimate(stencil, x, best.step * STEP_RATIO)
    // Roughness that falls as the step grows was noise, not curvature.
    const noise = next.roughness < best.roughness ? 20 * best.roughness : 0
    if (!(Math.abs(next.slope - best.slope) <= best.rounding + noise)) break
    if (next.roughness > next.rounding + STRAIGHT * next.variation + noise) break
    best = next
  }
  return best
}

/** The first step if the program gives none. It is about the C avram's 1e-8, but adding it to x rounds nothing. */
const DEFAULT_STEP = 2 ** -27

/**
 * The slope at x. `direction` is the sign of the step. A step that the program gives is never lengthened, unless x is
 * so large that it would absorb most of the step.
 */
export function* derivative(
  stencil: Stencil,
  x: number,
  direction: 1 | -1,
  given?: number,
): Sampling<number> {
  const least = 2 ** (Math.ceil(Math.log2(Math.abs(x))) - 34)
  const step = direction * Math.sign(given ?? 1) * Math.max(Math.abs(given ?? DEFAULT_STEP), least)
  const straight = yield* shortened(stencil, x, yield* estimate(stencil, x, step))
  return (given === undefined ? yield* lengthened(stencil, x, straight) : straight).slope
}
