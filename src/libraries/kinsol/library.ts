/**
 * The `kinsol` library: the input for which a function in virtual code gives an output. A name says whether the
 * input is constrained to be non-negative (c or u), whether there is a Jacobian (j or d), and the linear solver.
 */
import * as Effect from "effect/Effect"
import type { Library, LibraryFunction } from "../../machine/Library.js"
import { readProblem } from "../minpack/problems.js"
import { pointAt } from "../minpack/system.js"
import { writeVector } from "../numeric/lists.js"
import { refuse, reserve, stepwise } from "../numeric/steps.js"
import { realVector } from "../numeric/vectors.js"
import { bicgstab, gmres, type Krylov, MOST_ITERATIONS, tfqmr } from "./krylov.js"
import { newtonRoot } from "./newton.js"

const solver = (linear: Krylov | "dense", floor: number, hasJacobian: boolean): LibraryFunction =>
  stepwise(function* (argument) {
    const derivatives = !hasJacobian ? "none" : linear === "dense" ? "matrix" : "rows"
    const problem = yield* readProblem(argument, derivatives, "bad kinsol specification")
    const [system, start] = [{ ...problem.system, floor }, problem.start]
    if (start.some((value) => value < floor)) return yield* refuse("kinsol error")
    // GMRES keeps a vector for each of its iterations.
    yield* reserve(start.byteLength * Math.min(start.length, MOST_ITERATIONS))
    const root = yield* newtonRoot(system, yield* pointAt(system, start), linear)
    return root === undefined ? null : yield* writeVector(realVector(root.x))
  })

/** The functions of the library, by name. */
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
