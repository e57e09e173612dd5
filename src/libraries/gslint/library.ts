/** The `gslint` library: integrals of a function in virtual code. The _tol functions take a relative tolerance. */
import * as Effect from "effect/Effect"
import type { Library, LibraryFunction } from "../../machine/Library.js"
import type { Pair } from "../../tree/Tree.js"
import { readDouble, readVector, writeDouble } from "../numeric/lists.js"
import { partsOf, sample } from "../numeric/realFunctions.js"
import { refuse, type Steps, stepwise } from "../numeric/steps.js"
import { type Obstacle, ROUNDING } from "./estimates.js"
import { integrate } from "./integrate.js"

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

/** Reads `(from,to)`, or `<from,to>` if `isList`. */
function* readLimits({ head, tail }: Pair, isList: boolean): Steps<Array<number>> {
  if (head === null || tail === null) return yield* refuse(MALFORMED)
  return [yield* readDouble(head), yield* readDouble(isList ? tail.head : tail)]
}

const by = (method: "qng" | "qagx" | "qagp", hasTolerance: boolean): LibraryFunction =>
  stepwise(function* (argument) {
    const parts = partsOf(argument, hasTolerance)
    if (parts === null) return yield* refuse(MALFORMED)
    const tolerance = hasTolerance ? yield* readDouble(parts.setting) : undefined
    const points =
      method === "qagp" && parts.operand.tail?.tail
        ? Array.from((yield* readVector(parts.operand)).re)
        : yield* readLimits(parts.operand, method === "qagp")
    if (tolerance !== undefined && !(tolerance >= ROUNDING))
      return yield* refuse("specified tolerance is invalid or theoretically unattainable")
    const isReversed = points.length === 2 && points[1]! < points[0]!
    if (isReversed) points.reverse()
    if (!points.every((point, k) => k === 0 || point >= points[k - 1]!)) return yield* refuse(INVALID)
    const result = yield* sample(
      parts.f,
      integrate(method === "qng" ? "fixed" : "adaptive", points, tolerance),
    )
    if (typeof result === "string") return yield* refuse(MESSAGES[result])
    return writeDouble(isReversed ? 0 - result : result)
  })

/** The functions of the library, by name. */
export const load: Library["functions"] = Effect.succeed({
  qng: by("qng", false),
  qng_tol: by("qng", true),
  qagx: by("qagx", false),
  qagx_tol: by("qagx", true),
  qagp: by("qagp", false),
  qagp_tol: by("qagp", true),
})
