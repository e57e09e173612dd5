/** The `minpack` library: the input for which a function in virtual code gives, or comes nearest to, an output. */
import * as Effect from "effect/Effect"
import type { Library, LibraryFunction } from "../../machine/Library.js"
import { writeVector } from "../numeric/lists.js"
import { refuse, stepwise } from "../numeric/steps.js"
import { realVector } from "../numeric/vectors.js"
import { findFit } from "./fits.js"
import { type Derivatives, readProblem } from "./problems.js"
import { findRoot } from "./roots.js"
import { pointAt } from "./system.js"

const MALFORMED = "bad minpack specification"

/**
 * More outputs than unknowns call for a least-squares fit, and otherwise a root is sought. The function's name decides
 * only whether a square system with no root is given a fit. The result is nil if the search fails.
 */
const solver = (ifSquare: "fit" | "root", derivatives: Derivatives): LibraryFunction =>
  stepwise(function* (argument) {
    if (!argument?.tail?.head || !argument.tail.tail) return yield* refuse(MALFORMED)
    const { system, start } = yield* readProblem(argument, derivatives, MALFORMED)
    const excess = system.targets.length - start.length
    if (derivatives === "rows" && excess < 0) return yield* refuse(MALFORMED)
    const first = yield* pointAt(system, start)
    const root = excess > 0 ? undefined : yield* findRoot(system, first)
    const mayFit = excess > 0 || (excess === 0 && ifSquare === "fit")
    const found = root ?? (mayFit ? yield* findFit(system, first) : undefined)
    return found === undefined ? null : yield* writeVector(realVector(found.x))
  })

/** The functions of the library, by name. */
export const load: Library["functions"] = Effect.succeed({
  lmder: solver("fit", "matrix"),
  lmstr: solver("fit", "rows"),
  lmdif: solver("fit", "none"),
  hybrd: solver("root", "none"),
  hybrj: solver("root", "matrix"),
})
