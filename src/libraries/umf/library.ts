/**
 * The `umf` library: sparse square systems. A name says whether the numbers are real (di) or complex (zi); whether to
 * solve with the matrix (a), its transpose (t) or its conjugate transpose (c); and how the matrix is given (trp or col).
 */
import * as Effect from "effect/Effect"
import { type Library, type LibraryFunction, passOn } from "../../machine/Library.js"
import * as Routines from "../../machine/Routines.js"
import { MemoryOverflow } from "../../errors/machine.js"
import { Limits } from "../../services/Limits.js"
import { failWith, waitFor } from "../../scheduler/tasks.js"
import { length, type Pair } from "../../tree/Tree.js"
import { listBytes, readEntries, readIndices, readVector, writeVector } from "../numeric/lists.js"
import type { Entries } from "../numeric/sparse.js"
import { refuse, repeatable, reserve, type Steps } from "../numeric/steps.js"
import { conjugate, isFiniteVector } from "../numeric/vectors.js"

const routines = Routines.make({
  name: "umf",
  module: "umf",
  open: () => import("./routines.js").then((module) => module.open()),
})

const MALFORMED = "bad umf specification"
const INCONSISTENT = "umf error"

/** A call with no more unknowns than this ends too soon to be worth making stoppable. */
const BRIEF_UNKNOWNS = 32

/** The memory that an entry takes while the matrix is scaled and its columns are ordered. */
const BYTES_PER_ENTRY = 200

/** Reads an n by n matrix in one of the two forms. */
type Reader = (matrix: Pair, n: number, isComplex: boolean) => Steps<Entries>

/** Reads `<((row,column),value)...>`, which must reach the last row and the last column. */
const triples: Reader = function* (list, n, isComplex) {
  const entries = yield* readEntries(list, { rows: n, columns: n, isComplex }, MALFORMED)
  return entries.rows.includes(n - 1) && entries.columns.includes(n - 1) ? entries : yield* refuse(MALFORMED)
}

/** Reads `((starts,rows),values)`, with the rows of each column in increasing order. */
const packedColumns: Reader = function* ({ head, tail }, n, isComplex) {
  if (head === null) return yield* refuse(MALFORMED)
  const values = yield* readVector(tail, isComplex)
  const count = values.re.length
  const starts = yield* readIndices(head.head, count + 1, INCONSISTENT)
  const rows = yield* readIndices(head.tail, n, INCONSISTENT)
  if (starts.length !== n + 1 || starts[0] !== 0 || starts[n] !== count || rows.length !== count)
    return yield* refuse(INCONSISTENT)
  const columns = new Int32Array(count)
  for (let column = 0; column < n; column++) {
    if (starts[column + 1]! < starts[column]!) return yield* refuse(INCONSISTENT)
    columns.fill(column, starts[column], starts[column + 1])
  }
  const isOrdered = rows.every((row, k) => columns[k] !== columns[k - 1] || row > rows[k - 1]!)
  return isOrdered ? { rows, columns, values } : yield* refuse(INCONSISTENT)
}

/** Turns the given matrix into the one to solve with. */
type View = (entries: Entries) => Entries

const plain: View = (entries) => entries
const transposed: View = ({ rows, columns, values }) => ({ rows: columns, columns: rows, values })
const adjoint: View = (entries) => ({ ...transposed(entries), values: conjugate(entries.values) })

/** The function from `(matrix,rightSide)` to the solution, or to nil if the matrix is singular. */
const solver = (isComplex: boolean, view: View, read: Reader): LibraryFunction =>
  repeatable(function* (pair) {
    if (!pair?.head || !pair.tail) return yield* refuse(MALFORMED)
    const n = length(pair.tail)
    yield* reserve(listBytes(n, isComplex) + BYTES_PER_ENTRY * length(pair.head))
    const b = yield* readVector(pair.tail, isComplex)
    const a = view(yield* read(pair.head, n, isComplex))
    if (!isFiniteVector(a.values) || !isFiniteVector(b)) return yield* refuse(MALFORMED)
    const { memory } = yield* waitFor(Limits)
    const x = yield* waitFor(routines.call("solve", [a, b, memory], { isBrief: n <= BRIEF_UNKNOWNS }))
    if (x === "too large") return yield* failWith(passOn(new MemoryOverflow({ limit: "memory" })))
    return x === "singular" ? null : yield* writeVector(x)
  })

/** The library's functions, in the order in which the C avram lists them. */
export const load: Library["functions"] = Effect.succeed({
  di_a_trp: solver(false, plain, triples),
  di_t_trp: solver(false, transposed, triples),
  di_a_col: solver(false, plain, packedColumns),
  di_t_col: solver(false, transposed, packedColumns),
  zi_a_trp: solver(true, plain, triples),
  zi_c_trp: solver(true, adjoint, triples),
  zi_t_trp: solver(true, transposed, triples),
  zi_a_col: solver(true, plain, packedColumns),
  zi_c_col: solver(true, adjoint, packedColumns),
  zi_t_col: solver(true, transposed, packedColumns),
})
