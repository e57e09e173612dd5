/**
 * Integrands that are NaN far out in a tail.
 *
 * A formula such as the logistic density, exp(x) / (1 + exp(x))², overflows to ∞/∞ long after its value has become
 * negligible. Such a NaN can be taken for zero. One that borders on significant values, as with √x below zero, cannot.
 */
import type { Sampling } from "../numeric/sampling.js"
import { type Result, ROUNDING } from "./estimates.js"

/** Runs a method, and passes each value of the integrand through `replace` on its way there. */
function* replacing(
  method: Sampling<Result>,
  replace: (x: number, value: number) => number,
): Sampling<Result> {
  let step = method.next()
  while (!step.done) {
    const points = step.value
    step = method.next((yield points).map((value, k) => replace(points[k]!, value)))
  }
  return step.value
}

const RETREAT = 0.9
const MOST_RETREATS = 1000

/** Goes from a NaN towards the centre, and says whether the first two values that it meets are negligible. */
function* hasDiedOut(centre: number, nan: number, negligible: number): Sampling<boolean> {
  for (let k = 1, seen = 0; k <= MOST_RETREATS; k++) {
    const offset = (nan - centre) * RETREAT ** k
    const value = (yield Float64Array.of(centre + offset))[0]!
    if (Number.isNaN(value)) continue
    if (!(Math.abs(value * offset) <= negligible)) return false
    if (++seen === 2) return true
  }
  return false
}

/**
 * Runs a method of integration. If a NaN keeps it from an answer, it runs again with zero for each NaN, and that
 * answer stands if the integrand has died out before the nearest NaN on each side of its highest value.
 */
export function* allowingOverflow(method: () => Sampling<Result>): Sampling<Result> {
  const strict = yield* method()
  if (strict.error < Infinity) return strict
  const nans: Array<number> = []
  let [centre, height] = [NaN, 0]
  const lenient = yield* replacing(method(), (x, value) => {
    if (Math.abs(value) > height) [centre, height] = [x, Math.abs(value)]
    if (!Number.isNaN(value)) return value
    nans.push(x)
    return 0
  })
  if (height === 0) return strict
  nans.sort((a, b) => a - b)
  for (const nan of [nans.findLast((x) => x < centre), nans.find((x) => x > centre)])
    if (nan !== undefined && !(yield* hasDiedOut(centre, nan, ROUNDING * lenient.mass))) return strict
  return lenient
}
