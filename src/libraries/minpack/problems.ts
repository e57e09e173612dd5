/** Systems of equations in virtual code, for both `minpack` and `kinsol`. */
import type * as Effect from "effect/Effect"
import { callBack } from "../../machine/Library.js"
import type { LibraryError } from "../../errors/machine.js"
import { waitFor } from "../../scheduler/tasks.js"
import { join, length, natural, type Tree } from "../../tree/Tree.js"
import { matrixBytes, readInto, readRows, readVector, writeVector } from "../numeric/lists.js"
import { partsOf } from "../numeric/realFunctions.js"
import { refuse, reserve, type Steps } from "../numeric/steps.js"
import { type Matrix, realVector, transpose, type Vector, zeros } from "../numeric/vectors.js"
import { along, differences, type System } from "./system.js"

/** What the program's Jacobian gives: nothing, the matrix at `x`, or one row for `(index,x)`. */
export type Derivatives = "none" | "matrix" | "rows"

export interface Problem {
  readonly system: System<Effect.Effect<void, LibraryError>>
  readonly start: Float64Array
}

/** Reads `(f,(start,targets))`, or `((f,jacobian),(start,targets))`. */
export function* readProblem(argument: Tree, derivatives: Derivatives, malformed: string): Steps<Problem> {
  const parts = partsOf(argument, derivatives !== "none")
  if (parts === null) return yield* refuse(malformed)
  const start = (yield* readVector(parts.operand.head)).re
  const targets = (yield* readVector(parts.operand.tail)).re
  const [m, n] = [targets.length, start.length]
  const f = yield* waitFor(callBack(parts.f))
  const slopes = parts.setting && (yield* waitFor(callBack(parts.setting)))

  function* residuals(x: Float64Array): Steps<Float64Array> {
    const outputs = yield* waitFor(f(yield* writeVector(realVector(x))))
    return along((yield* readInto(outputs, zeros(m, false), malformed)).re, -1, targets)
  }

  function* rowsAt(x: Tree, apply: typeof f): Steps<Matrix> {
    if (derivatives === "matrix") {
      const matrix = yield* waitFor(apply(x))
      return yield* length(matrix) === m ? readRows(matrix, n, false, malformed) : refuse(malformed)
    }
    const rows: Array<Vector> = []
    for (let i = 0; i < m; i++)
      rows.push(yield* readInto(yield* waitFor(apply(join(natural(i), x))), zeros(n, false), malformed))
    return rows
  }

  const system: Problem["system"] = {
    targets,
    residuals,
    hasDerivatives: slopes !== null,
    *jacobian(point) {
      yield* reserve(matrixBytes(Math.max(m, n), n, false))
      if (slopes === null) return yield* differences(residuals, point, start)
      return transpose(yield* rowsAt(yield* writeVector(realVector(point.x)), slopes)).map(({ re }) => re)
    },
  }
  return { system, start }
}
