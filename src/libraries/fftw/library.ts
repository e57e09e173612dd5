/** The `fftw` library: discrete Fourier and Hartley transforms of a list (names with u_) and of a matrix (b_). */
import * as Effect from "effect/Effect"
import type { Library, LibraryFunction } from "../../machine/Library.js"
import * as Routines from "../../machine/Routines.js"
import { waitFor } from "../../scheduler/tasks.js"
import { length } from "../../tree/Tree.js"
import { listBytes, readMatrix, readVector, writeMatrix, writeVector } from "../numeric/lists.js"
import { refuse, repeatable, reserve, type Steps } from "../numeric/steps.js"
import type { Matrix } from "../numeric/vectors.js"
import type { Kind } from "./routines.js"

const routines = Routines.make({
  name: "fftw",
  module: "fftw",
  open: () => import("./routines.js").then((module) => module.open()),
})

/** A call with no more numbers than this ends too soon to be worth making stoppable. */
const BRIEF_ENTRIES = 2048

const transform = (rows: Matrix, kind: Kind): Steps<Matrix> =>
  waitFor(
    routines.call("transform", [rows, kind], { isBrief: rows.length * rows[0]!.re.length <= BRIEF_ENTRIES }),
  )

const ofList = (kind: Kind): LibraryFunction =>
  repeatable(function* (list) {
    const isComplex = kind !== "hartley"
    yield* reserve(listBytes(length(list), isComplex))
    const [result] = yield* transform([yield* readVector(list, isComplex)], kind)
    return yield* writeVector(result!)
  })

const ofMatrix = (kind: Kind): LibraryFunction =>
  repeatable(function* (rows) {
    if (!rows?.head) return yield* refuse("bad fftw specification")
    const isComplex = kind !== "hartley"
    yield* reserve(listBytes(length(rows) * length(rows.head), isComplex))
    return yield* writeMatrix(yield* transform(yield* readMatrix(rows, isComplex), kind))
  })

/** The library's functions, in the order in which the C avram lists them. */
export const load: Library["functions"] = Effect.succeed({
  u_fw_dft: ofList("forward"),
  u_bw_dft: ofList("backward"),
  b_fw_dft: ofMatrix("forward"),
  b_bw_dft: ofMatrix("backward"),
  u_dht: ofList("hartley"),
  b_dht: ofMatrix("hartley"),
})
