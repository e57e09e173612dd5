/** Reads a linear program from its tree, has it solved, and writes the answer. `glpk` and `lpsolve` share this. */
import * as Effect from "effect/Effect"
import type { Functions, Library } from "../../machine/Library.js"
import * as Routines from "../../machine/Routines.js"
import { LibraryError } from "../../errors/machine.js"
import { waitFor } from "../../scheduler/tasks.js"
import { join, length, natural, type Tree } from "../../tree/Tree.js"
import { readEntries, readIndices, readNumbers } from "../numeric/lists.js"
import { refuse, reserve, type Steps } from "../numeric/steps.js"
import { isFiniteVector } from "../numeric/vectors.js"
import { listOfDouble } from "../values.js"
import type { Method } from "./continuous.js"

const NAME = "the linear solver"

const routines = Routines.make({
  name: NAME,
  module: "glpk",
  open: () => import("./routines.js").then((module) => module.open()),
  needs: "highs",
})

/** Gives a library its functions if the solver loads, and otherwise a failure under that library's name. */
export const ifSolverLoads = (library: string, functions: Functions): Library["functions"] =>
  Effect.mapBoth(routines.load, {
    onFailure: ({ lines }) => new LibraryError({ lines: lines.map((line) => line.replace(NAME, library)) }),
    onSuccess: () => functions,
  })

/** Roughly the memory that HiGHS takes for each row or column, and for each entry. */
const BYTES_PER_LINE = 1024
const BYTES_PER_ENTRY = 256

const MOST_IDLE_BYTES = 64 * 2 ** 20

/** WebAssembly memory never shrinks, so an instance that a large program has swollen is dropped after the call. */
const releaseMemory = Effect.sync(() => {
  if ((routines.current()?.memoryBytes() ?? 0) > MOST_IDLE_BYTES) routines.discard()
})

/** The parts of a call's argument. `integers` and `binaries` are lists of the indices of variables. */
export interface Request {
  /** `(costs,(matrix,totals))`. */
  readonly program: Tree
  readonly method: Method
  readonly integers?: Tree
  readonly binaries?: Tree
}

/** Gives `<(index,value)...>` for the variables that are not zero, or nil if the program is infeasible or unbounded. */
export function* minimise(
  { program, method, integers = null, binaries = null }: Request,
  malformed: string,
): Steps<Tree> {
  if (!program?.tail) return yield* refuse(malformed)
  const shape = { rows: length(program.tail.tail), columns: length(program.head), isComplex: false }
  yield* reserve(BYTES_PER_LINE * (shape.rows + shape.columns) + BYTES_PER_ENTRY * length(program.tail.head))
  const [costs, totals] = [yield* readNumbers(program.head), yield* readNumbers(program.tail.tail)]
  const matrix = yield* readEntries(program.tail.head, shape, malformed)
  if (![costs, totals, matrix.values].every(isFiniteVector)) return yield* refuse(malformed)
  const problem = {
    costs: costs.re,
    matrix,
    totals: totals.re,
    integers: yield* readIndices(integers, shape.columns, malformed),
    binaries: yield* readIndices(binaries, shape.columns, malformed),
  }
  if (shape.columns === 0) return null
  const x = yield* waitFor(Effect.ensuring(routines.call("minimise", [problem, method]), releaseMemory))
  if (x === "failed")
    return yield* refuse("the linear solver could not reach an answer that passes its checks")
  if (typeof x === "string") return null
  return x.reduceRight<Tree>(
    (rest, value, index) => (value === 0 ? rest : join(join(natural(index), listOfDouble(value)), rest)),
    null,
  )
}
