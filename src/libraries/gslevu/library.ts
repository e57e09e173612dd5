/** The `gslevu` library: `(sum,error)` for the series that starts with a list's terms. */
import * as Effect from "effect/Effect"
import type { Library, LibraryFunction } from "../../machine/Library.js"
import { join } from "../../tree/Tree.js"
import { readVector, writeDouble } from "../numeric/lists.js"
import { refuse, repeatable } from "../numeric/steps.js"
import { accelerate, errorOf, type Estimate } from "./levin.js"

const withError = (error: (estimate: Estimate) => number): LibraryFunction =>
  repeatable(function* (terms) {
    if (terms === null) return yield* refuse("empty gslevu sequence")
    const estimate = yield* accelerate((yield* readVector(terms)).re)
    return join(writeDouble(estimate.sum), writeDouble(error(estimate)))
  })

/** The functions of the library, by name. They give the same sum, and `utrunc` leaves rounding out of its error. */
export const load: Library["functions"] = Effect.succeed({
  accel: withError(errorOf),
  utrunc: withError(({ truncation }) => truncation),
})
