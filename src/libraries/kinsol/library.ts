/**
 * The `kinsol` library: the input for which a function in virtual code gives an output. A name says whether the
 * input is constrained to be non-negative (c or u), whether there is a Jacobian (j or d), and the linear solver.
 */
import * as Effect from "effect/Effect"
import type { Library, LibraryFunction } from "../../machine/Library.js"
import { readProblem } from "../minpack/problems.js"
import { writeVector } from "../numeric/lists.js"
import { refuse, reserve, stepwise } from "../numeric/steps.js"
import { realVector } from "../numeric/vectors.js"
import { bicgstab, gmres, type Krylov, MOST_ITERATIONS, tfqmr } from "./krylov.js"
import { findRoot } from "./newton.js"

const solver = (linear: Krylov | "dense", floor: number, hasJacobian: boolean): LibraryFunction =>
  stepwise(function* (argument) {
    const derivatives = !hasJacobian ? "none" : linear === "dense" ? "matrix" : "rows"
    const { system, start } = yield* readProblem(argument, derivatives, "bad kinsol specification")
    if (start.some((value) => value < floor)) return yield* refuse("kinsol error")
    yield* reserve(start.byteLength * Math.min(start.length, MOST_ITERATIONS))
    const root = yield* findRoot(system, start, linear, floor)
    return root === undefined ? null : yield* writeVector(realVector(root))
  })

export const load: Library["functions"] = Effect.succeed(
  Object.entries({ dense: "dense", gmres, bicgs: bicgstab, tfqmr } as const).flatMap(
    ([name, linear]) =>
      [
        [`ud_${name}`, solver(linear, -Infinity, false)],
        [`cd_${name}`, solver(linear, 0, false)],
        [`uj_${name}`, solver(linear, -Infinity, true)],
        [`cj_${name}`, solver(linear, 0, true)],
      ] as const,
  ),
)
