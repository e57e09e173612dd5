/**
 * Adaptive integration with extrapolation, the method of QUADPACK's QAGS, QAGI and QAGP.
 *
 * The work goes in stages. Each halves pieces down to a certain depth, until only the deepest have much error. Beside a
 * singularity the sums of the stages converge slowly but regularly, so that their limit can be extrapolated.
 */
import type { Sampling } from "../numeric/sampling.js"
import { Extrapolation } from "./epsilon.js"
import { allowance, type Estimate, type Result, ROUNDING } from "./estimates.js"
import { Partition, type Piece, total, worstOf } from "./partition.js"
import { spansBetween } from "./ranges.js"
import { firstDeparture } from "./singularities.js"

/** Extrapolation is given up after this many stages in which it did not improve. */
const MOST_IDLE_STAGES = 8

/** An extrapolated integral. */
interface Limit extends Estimate {
  /** The pieces that it came from, if their singularities are at their ends and have not been checked. */
  readonly unchecked: ReadonlyArray<Piece>
}

/** Adds the error of any departure from the pattern that a limit assumes, and gives the depth at which that is passed. */
function* checked(limit: Limit, tolerance: number): Sampling<readonly [Limit, number | undefined]> {
  const departure = yield* firstDeparture(limit.unchecked, Math.max(limit.error, allowance(limit, tolerance)))
  return [{ ...limit, error: limit.error + (departure?.error ?? 0), unchecked: [] }, departure?.depth]
}

/** Integrates from the first of these increasing points to the last. */
export function* adaptive(points: ReadonlyArray<number>, tolerance: number): Sampling<Result> {
  const partition = new Partition()
  for (let k = 1; k < points.length; k++)
    for (const span of yield* spansBetween(points[k - 1]!, points[k]!)) yield* partition.add(span)

  const stages: Array<{ readonly error: number; readonly worst: Piece }> = []
  let extrapolation = new Extrapolation()
  let best: Limit = { value: 0, error: Infinity, mass: 0, unchecked: [] }
  let idleStages = 0
  let isShrinking = true
  let firstRegularDepth = 0

  for (let depth = 0; ; depth++) {
    const obstacle = yield* partition.refine(depth, tolerance)
    const { pieces } = partition
    const sum = total(pieces)
    if (sum.error <= allowance(sum, tolerance)) return { ...sum, obstacle: "roundoff" }
    // A jump can pass for one at a simpler point nearby, until the pieces are small enough to tell them apart.
    if (Math.abs(sum.value - best.value) > 10 * (sum.error + best.error)) best = { ...best, error: Infinity }
    if (obstacle !== undefined) {
      const [limit] = yield* checked(best, tolerance)
      return {
        ...(limit.error < sum.error ? limit : sum),
        obstacle: isShrinking || sum.error === Infinity ? obstacle : "divergence",
      }
    }

    const worst = worstOf(pieces)
    const earlier = stages.at(-4)
    stages.push({ error: sum.error, worst })
    // The epsilon algorithm finds a "limit" for growing sums too, and keeps giving it after they have stopped growing.
    isShrinking = earlier === undefined || sum.error < 0.999 * earlier.error
    if (!isShrinking || depth < firstRegularDepth || pieces.some(({ missesPeak }) => missesPeak))
      extrapolation = new Extrapolation()
    const limit = extrapolation.add(sum.value)
    if (earlier === undefined || earlier.error === Infinity || limit.error === Infinity) continue

    const error = limit.error + total(partition.shallowerThan(depth)).error
    idleStages = error < best.error ? 0 : idleStages + 1
    // A jump within the pieces can look regular for a while by chance, so there halving goes on as far as it can.
    const isAtAnEnd = worst.from === earlier.worst.from || worst.to === earlier.worst.to
    if (error < best.error) {
      const { mass } = sum
      best = {
        value: limit.value,
        error: Math.max(error, ROUNDING * mass),
        mass,
        unchecked: isAtAnEnd ? [...pieces] : [],
      }
    }
    const isDone =
      best.error <= allowance(best, tolerance) ||
      (idleStages >= MOST_IDLE_STAGES && best.error < 1e-3 * sum.error)
    if (!isAtAnEnd || !isDone) continue

    const [verdict, regularDepth] = yield* checked(best, tolerance)
    if (regularDepth === undefined) return { ...verdict, obstacle: "roundoff" }
    ;[best, firstRegularDepth, idleStages] = [verdict, regularDepth, 0]
  }
}
