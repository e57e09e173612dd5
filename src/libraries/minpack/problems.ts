/** Reads the argument of a `minpack` or `kinsol` function, whose equations and derivatives are virtual code. */
import { callBack } from "../../machine/Library.js"
import { waitFor } from "../../scheduler/tasks.js"
import { join, length, natural, type Tree } from "../../tree/Tree.js"
import { readInto, readRows, readVector, writeVector } from "../numeric/lists.js"
import { partsOf } from "../numeric/realFunctions.js"
import { refuse, type Steps } from "../numeric/steps.js"
import { type Matrix, realVector, transpose, type Vector, zeros } from "../numeric/vectors.js"
import type { Columns } from "./arrays.js"
import type { System } from "./system.js"

/** What the program's Jacobian gives: nothing, the matrix at `x`, or one row for `(index,x)`. */
export type Derivatives = "none" | "matrix" | "rows"

/** A system with no constraint, and the values of the unknowns to start from. */
export interface Problem {
  readonly system: System
  readonly start: Float64Array
}

/** Reads `(f,(start,targets))`, or `((f,jacobian),(start,targets))`. A wrong shape raises `malformed`. */
export function* readProblem(argument: Tree, derivatives: Derivatives, malformed: string): Steps<Problem> {
  const parts = partsOf(argument, derivatives !== "none")
  if (parts === null) return yield* refuse(malformed)
  const start = (yield* readVector(parts.operand.head)).re
  const targets = (yield* readVector(parts.operand.tail)).re
  const [m, n] = [targets.length, start.length]
  const f = yield* waitFor(callBack(parts.f))
  const slopes = parts.setting && (yield* waitFor(callBack(parts.setting)))

  function* outputs(x: Float64Array): Steps<Float64Array> {
    const list = yield* waitFor(f(yield* writeVector(realVector(x))))
    return (yield* readInto(list, zeros(m, false), malformed)).re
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

  const jacobian =
    slopes === null
      ? undefined
      : function* (x: Float64Array): Steps<Columns> {
          return transpose(yield* rowsAt(yield* writeVector(realVector(x)), slopes)).map(({ re }) => re)
        }
  return { system: { targets, outputs, jacobian, floor: -Infinity }, start }
}
