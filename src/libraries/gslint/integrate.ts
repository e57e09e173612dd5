/** Chooses a method of integration, and decides whether its result is accurate enough to give. */
import type { Sampling } from "../numeric/sampling.js"
import { adaptive } from "./adaptive.js"
import { allowance, nonAdaptive, type Obstacle } from "./estimates.js"
import { allowingOverflow } from "./overflow.js"

/** Without a tolerance, a method aims for the first of these, and its result must meet the second. */
const TIGHTEST = 2e-14
const LOOSEST = 2e-4

/** An integral of zero has no relative error, so an error of this share of the mass is accepted too. */
const NEGLIGIBLE = 1e-8

/** The integral from the first of these increasing points to the last, or what kept it from the relative tolerance. */
export function* integrate(
  method: "fixed" | "adaptive",
  points: ReadonlyArray<number>,
  tolerance?: number,
): Sampling<number | Obstacle> {
  if (points[0] === points.at(-1)) return 0
  const aim = tolerance ?? TIGHTEST
  const result = yield* method === "fixed"
    ? nonAdaptive(points[0]!, points[1]!, aim)
    : allowingOverflow(() => adaptive(points, aim))
  const allowed =
    tolerance === undefined
      ? Math.max(allowance(result, LOOSEST), NEGLIGIBLE * result.mass)
      : allowance(result, tolerance)
  return result.error <= allowed && result.error < Infinity ? result.value : result.obstacle
}
