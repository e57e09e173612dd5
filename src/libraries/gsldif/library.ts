/** The `gsldif` library: derivatives of a function in virtual code. The t_ functions are given their first step. */
import * as Effect from "effect/Effect"
import type { Library, LibraryFunction } from "../../machine/Library.js"
import { readDouble, writeDouble } from "../numeric/lists.js"
import { partsOf, sample } from "../numeric/realFunctions.js"
import { refuse, stepwise } from "../numeric/steps.js"
import { central, derivative, oneSided, type Stencil } from "./differences.js"

const by = (stencil: Stencil, direction: 1 | -1, hasStep: boolean): LibraryFunction =>
  stepwise(function* (argument) {
    const parts = partsOf(argument, hasStep)
    if (parts === null) return yield* refuse("bad derivative specification")
    const x = yield* readDouble(parts.operand)
    const step = hasStep ? yield* readDouble(parts.setting) : undefined
    return writeDouble(yield* sample(parts.f, derivative(stencil, x, direction, step)))
  })

/** The functions of the library, by name. */
export const load: Library["functions"] = Effect.succeed({
  central: by(central, 1, false),
  forward: by(oneSided, 1, false),
  backward: by(oneSided, -1, false),
  t_central: by(central, 1, true),
  t_forward: by(oneSided, 1, true),
  t_backward: by(oneSided, -1, true),
})
