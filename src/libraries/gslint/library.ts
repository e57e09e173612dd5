/** The `gslint` library: integrals of a function in virtual code. The _tol functions take a relative tolerance. */
import * as Effect from "effect/Effect"
import type { Library, LibraryFunction } from "../../machine/Library.js"
import type { Pair } from "../../tree/Tree.js"
import { readDouble, readVector, writeDouble } from "../numeric/lists.js"
import { partsOf, sample } from "../numeric/realFunctions.js"
import { refuse, type Steps, stepwise } from "../numeric/steps.js"
import { adaptive } from "./adaptive.js"
import { allowance, nonAdaptive, type Obstacle, ROUNDING } from "./estimates.js"

/** Spelt as in the C avram. */
const MALFORMED = "bad integral specfication"
const INVALID = "invalid argument supplied by user"

const MESSAGES: Record<Obstacle, string> = {
  rules: "failed to reach the specified tolerance",
  roundoff: "cannot reach tolerance because of roundoff error",
  singularity: "singularity or extremely bad function behavior detected",
  divergence: "integral or series is divergent",
  effort: "slow convergence",
}

/** Without a tolerance, a method aims for the first of these, and its result must meet the second. */
const TIGHTEST = 2e-14
const LOOSEST = 2e-4

/** Or its error must be this small beside the mass, since an integral of zero has no relative error. */
const NEGLIGIBLE = 1e-8

function* readLimits({ head, tail }: Pair, isList: boolean): Steps<Array<number>> {
  if (head === null || tail === null) return yield* refuse(MALFORMED)
  return [yield* readDouble(head), yield* readDouble(isList ? tail.head : tail)]
}

const by = (method: "qng" | "qagx" | "qagp", hasTolerance: boolean): LibraryFunction =>
  stepwise(function* (argument) {
    const parts = partsOf(argument, hasTolerance)
    if (parts === null) return yield* refuse(MALFORMED)
    const tolerance = hasTolerance ? yield* readDouble(parts.setting) : TIGHTEST
    const points =
      method === "qagp" && parts.operand.tail?.tail
        ? Array.from((yield* readVector(parts.operand)).re)
        : yield* readLimits(parts.operand, method === "qagp")
    if (!(tolerance >= ROUNDING))
      return yield* refuse("specified tolerance is invalid or theoretically unattainable")
    const isReversed = points.length === 2 && points[1]! < points[0]!
    if (isReversed) points.reverse()
    if (!points.every((point, k) => k === 0 || point >= points[k - 1]!)) return yield* refuse(INVALID)
    if (points[0] === points.at(-1)) return writeDouble(0)

    const result = yield* sample(
      parts.f,
      method === "qng" ? nonAdaptive(points[0]!, points[1]!, tolerance) : adaptive(points, tolerance),
    )
    const allowed = hasTolerance
      ? allowance(result, tolerance)
      : Math.max(allowance(result, LOOSEST), NEGLIGIBLE * result.mass)
    if (!(result.error <= allowed && result.error < Infinity)) return yield* refuse(MESSAGES[result.obstacle])
    return writeDouble(isReversed ? 0 - result.value : result.value)
  })

export const load: Library["functions"] = Effect.succeed({
  qng: by("qng", false),
  qng_tol: by("qng", true),
  qagx: by("qagx", false),
  qagx_tol: by("qagx", true),
  qagp: by("qagp", false),
  qagp_tol: by("qagp", true),
})
