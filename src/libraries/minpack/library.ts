/** The `minpack` library: the input for which a function in virtual code gives, or comes nearest to, an output. */
import * as Effect from "effect/Effect"
import type { Library, LibraryFunction } from "../../machine/Library.js"
import { writeVector } from "../numeric/lists.js"
import { refuse, stepwise } from "../numeric/steps.js"
import { realVector } from "../numeric/vectors.js"
import { type Derivatives, readProblem } from "./problems.js"
import { dogleg, levenbergMarquardt } from "./steps.js"
import { trustRegion } from "./trustRegion.js"

const MALFORMED = "bad minpack specification"

/** The name decides only for a square system. More outputs than unknowns call for a fit, and fewer for a root. */
const solver = (ifSquare: "fit" | "root", derivatives: Derivatives): LibraryFunction =>
  stepwise(function* (argument) {
    if (!argument?.tail?.head || !argument.tail.tail) return yield* refuse(MALFORMED)
    const { system, start } = yield* readProblem(argument, derivatives, MALFORMED)
    const excess = system.targets.length - start.length
    if (derivatives === "rows" && excess < 0) return yield* refuse(MALFORMED)
    const isFit = excess > 0 || (excess === 0 && ifSquare === "fit")
    const { x, kind } = yield* trustRegion(system, start, isFit ? levenbergMarquardt : dogleg)
    return kind === "root" || (isFit && kind === "minimum") ? yield* writeVector(realVector(x)) : null
  })

export const load: Library["functions"] = Effect.succeed({
  lmder: solver("fit", "matrix"),
  lmstr: solver("fit", "rows"),
  lmdif: solver("fit", "none"),
  hybrd: solver("root", "none"),
  hybrj: solver("root", "matrix"),
})
