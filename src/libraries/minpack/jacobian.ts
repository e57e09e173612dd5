/**
 * The Jacobian of a system: the program's own, or one from differences.
 *
 * No fixed step suits all data. One that is too short changes an output by less than its rounding error, and one that
 * is too long measures curvature. So each step starts as a share of its unknown, and is corrected by what it shows.
 */
import { matrixBytes } from "../numeric/lists.js"
import { reserve, type Steps } from "../numeric/steps.js"
import { along, type Columns, lengthOf, weighted } from "./arrays.js"
import { type Point, type System, termSizes } from "./system.js"

/** The share of an unknown at which a forward difference has equal errors from rounding and from curvature. */
export const RELATIVE_STEP: number = Math.sqrt(Number.EPSILON)

/** An output that changes by less than this share of its terms gives a slope with under five digits. */
const LEAST_CHANGE = 1e-11

/** What a step that is too short is multiplied by, and how many times at most. */
const WIDENING = 1e4
const MOST_WIDENINGS = 10

/** The slopes of all the outputs with respect to one unknown, and the step that they were taken over. */
interface Difference {
  readonly slopes: Float64Array
  readonly step: number
}

/** The outputs after one unknown has moved, and how far rounding let it move. */
interface Displaced {
  readonly outputs: Float64Array
  readonly offset: number
}

const slopesOf = (columns: ReadonlyArray<Difference>): Columns => columns.map(({ slopes }) => slopes)

const isFiniteVector = (v: Float64Array): boolean => v.every(Number.isFinite)

/** Moves unknown `j` by a step. The result is undefined outside the system's domain. */
function* moved(system: System, { x }: Point, j: number, step: number): Steps<Displaced | undefined> {
  const value = x[j]! + step
  if (!(value >= system.floor && value < Infinity) || value === x[j]) return undefined
  const outputs = yield* system.outputs(x.with(j, value))
  return isFiniteVector(outputs) ? { outputs, offset: value - x[j]! } : undefined
}

const slopesBetween = (from: Displaced, to: Displaced): Float64Array =>
  to.outputs.map((value, i) => (value - from.outputs[i]!) / (to.offset - from.offset))

/** A forward difference, or a backward one at the edge of the domain. The slopes are NaN if neither exists. */
function* oneSided(system: System, point: Point, j: number, step: number): Steps<Difference> {
  const there = (yield* moved(system, point, j, step)) ?? (yield* moved(system, point, j, -step))
  const { outputs } = point
  return { step, slopes: there ? slopesBetween({ outputs, offset: 0 }, there) : outputs.map(() => NaN) }
}

/** Takes the slopes of a longer step, except where the shorter step shows that curvature has spoilt them. */
const merged = (short: Difference, long: Difference, sizes: Float64Array): Difference => ({
  step: long.step,
  slopes: short.slopes.map((slope, i) => {
    const uncertainty = (4 * Number.EPSILON * sizes[i]!) / short.step
    return slope === 0 || Math.abs(long.slopes[i]! - slope) <= uncertainty ? long.slopes[i]! : slope
  }),
})

/**
 * Forward differences. A step is lengthened while it changes no output noticeably. If there are no more outputs than
 * unknowns, every equation has to be met, so all the steps are lengthened while an unmet one responds to none.
 */
function* forwardDifferences(system: System, point: Point): Steps<ReadonlyArray<Difference>> {
  const { x, residuals } = point
  const columns: Array<Difference> = []
  for (let j = 0; j < x.length; j++)
    columns.push(yield* oneSided(system, point, j, RELATIVE_STEP * (Math.abs(x[j]!) || 1)))

  const sizes = termSizes(point, slopesOf(columns))
  const responds = ({ slopes, step }: Difference, i: number): boolean =>
    Math.abs(slopes[i]!) * step > LEAST_CHANGE * sizes[i]!
  const leftTheDomain = new Set<number>()
  for (let round = 0; round < MOST_WIDENINGS; round++) {
    const widensAll =
      residuals.length <= x.length &&
      residuals.some((residual, i) => residual !== 0 && !columns.some((column) => responds(column, i)))
    const lost = Array.from(columns.keys()).filter(
      (j) => !leftTheDomain.has(j) && (widensAll || !sizes.some((_, i) => responds(columns[j]!, i))),
    )
    if (lost.length === 0) break
    for (const j of lost) {
      // From an unknown as small as 1e-300, the widenings alone would never reach an ordinary step.
      const step = Math.max(WIDENING * columns[j]!.step, round > 1 ? 1e-30 : 0)
      const long = yield* oneSided(system, point, j, step)
      if (isFiniteVector(long.slopes)) columns[j] = merged(columns[j]!, long, sizes)
      else leftTheDomain.add(j)
    }
  }
  return columns
}

/** The best central step is about the cube root of epsilon, which is this many times the best forward step. */
const CENTRAL_OVER_FORWARD = 400

/** The ratio of one trial step to the next, and the most trials in each direction. */
const STEP_RATIO = 8
const MOST_TRIALS = 20

/** Central differences over two steps that disagree by less than this need no further search. */
const CLOSE_AGREEMENT = 1e-8

/** Those that disagree by more than this say nothing about the slope. */
const NO_AGREEMENT = 0.1

/**
 * A central difference, over the step at which it agrees best with one over a shorter step. The search goes to
 * shorter and then to longer steps, for as long as the agreement improves. If none agree, `forward` is kept.
 */
function* centralDifference(
  system: System,
  point: Point,
  j: number,
  forward: Difference,
  weights: Float64Array,
): Steps<Float64Array> {
  const tried = new Map<number, Float64Array | undefined>()
  function* slopesAt(power: number): Steps<Float64Array | undefined> {
    if (!tried.has(power)) {
      const step = CENTRAL_OVER_FORWARD * forward.step * STEP_RATIO ** power
      const behind = yield* moved(system, point, j, -step)
      const ahead = behind && (yield* moved(system, point, j, step))
      tried.set(power, behind && ahead && slopesBetween(behind, ahead))
    }
    return tried.get(power)
  }

  let best = { slopes: forward.slopes, disagreement: NO_AGREEMENT }
  for (const direction of [-1, 1])
    for (let trial = direction < 0 ? 0 : 1; trial < MOST_TRIALS; trial++) {
      const long = yield* slopesAt(direction * trial)
      const short = yield* slopesAt(direction * trial - 1)
      const disagreement =
        long && short
          ? lengthOf(weighted(weights, along(long, -1, short))) / lengthOf(weighted(weights, long))
          : NaN
      if (disagreement < CLOSE_AGREEMENT) return long!
      if (disagreement < best.disagreement) best = { slopes: long!, disagreement }
      else if (best.disagreement < NO_AGREEMENT) break
    }
  return best.slopes
}

/**
 * The program's Jacobian if it has one, and otherwise differences. Forward differences cost one evaluation for each
 * unknown and give about 7 digits. With `precise`, central ones cost at least five and give about 10, as measured
 * with the outputs multiplied by `precise.weights`.
 */
export function* jacobianAt(
  system: System,
  point: Point,
  precise?: { readonly weights: Float64Array },
): Steps<Columns> {
  const unknowns = point.x.length
  yield* reserve(matrixBytes(Math.max(point.outputs.length, unknowns), unknowns, false))
  if (system.jacobian !== undefined) return yield* system.jacobian(point.x)
  const forward = yield* forwardDifferences(system, point)
  if (precise === undefined) return slopesOf(forward)
  const central: Array<Float64Array> = []
  for (const [j, column] of forward.entries())
    central.push(yield* centralDifference(system, point, j, column, precise.weights))
  return central
}
