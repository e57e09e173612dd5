/**
 * The `lapack` library: dense linear algebra. A name starts with d for real numbers, and with z for complex. This file
 * reads and checks the arguments, and writes the results. The methods are listed in `routines.ts`.
 */
import * as Effect from "effect/Effect"
import type { Library } from "../../machine/Library.js"
import * as Routines from "../../machine/Routines.js"
import { waitFor } from "../../scheduler/tasks.js"
import { join, length, type Tree } from "../../tree/Tree.js"
import {
  BAD_MATRIX,
  listBytes,
  matrixBytes,
  readInto,
  readMatrix,
  readVector,
  startsWithNumber,
  writeMatrix,
  writeVector,
} from "../numeric/lists.js"
import { refuse, repeatable, reserve, type Steps } from "../numeric/steps.js"
import {
  adjoint,
  at,
  conj,
  isFiniteVector,
  type Matrix,
  tabulate,
  type Vector,
  zeros,
} from "../numeric/vectors.js"
import type { Eigensystem } from "./eigen.js"
import type { Table } from "./routines.js"

const routines = Routines.make({
  name: "lapack",
  module: "lapack",
  open: () => import("./routines.js").then((module) => module.open()),
})

const BAD_SPECIFICATION = "bad lapack specification"
const FAILED = "lapack error"

/** A call with no more numbers than this ends too soon to be worth making stoppable. */
const BRIEF_ENTRIES = 150

/** The real and the complex form of one function. */
type Driver = (argument: Tree, isComplex: boolean) => Steps<Tree>

/** Calls a method, unless an operand holds an infinity or a NaN. */
function* call<Name extends keyof Table>(
  name: Name,
  ...args: Parameters<Table[Name]>
): Steps<ReturnType<Table[Name]>> {
  const operands: ReadonlyArray<Matrix | Vector> = args
  const vectors = operands.flat()
  if (!vectors.every(isFiniteVector)) return yield* refuse(BAD_SPECIFICATION)
  const isBrief = vectors.reduce((count, v) => count + v.re.length, 0) <= BRIEF_ENTRIES
  return yield* waitFor(routines.call(name, args, { isBrief }))
}

const widthOf = (matrix: Tree): number => length(matrix?.head ?? null)

const readSquare = (list: Tree, isComplex: boolean): Steps<Matrix> =>
  length(list) === widthOf(list) ? readMatrix(list, isComplex) : refuse(BAD_MATRIX)

const isLowerTriangle = (list: Tree): boolean => list !== null && list.tail !== null && widthOf(list) === 1

/** Reads a Hermitian matrix that is given as a square or as either triangle. Its rows are zero below the diagonal. */
function* readHermitian(list: Tree, isComplex: boolean): Steps<Matrix> {
  if (!list?.head) return yield* refuse(BAD_SPECIFICATION)
  if (!startsWithNumber(list.head, isComplex)) return yield* refuse(BAD_MATRIX)
  const n = length(list)
  yield* reserve(matrixBytes(n, n, isComplex) + listBytes(n * n, isComplex))
  const isLower = isLowerTriangle(list)
  const isSquare = !isLower && widthOf(list.tail) === n
  const rows: Array<Vector> = []
  for (let rest: Tree = list, i = 0; rest !== null; rest = rest.tail, i++) {
    const [from, to] = isLower ? [0, i + 1] : [isSquare ? 0 : i, n]
    const row = yield* readInto(rest.head, zeros(n, isComplex), BAD_MATRIX, from, to)
    if (isSquare) for (const part of [row.re, row.im]) part?.fill(0, 0, i)
    rows.push(row)
    yield
  }
  return isLower ? adjoint(rows) : rows
}

function* writeEigensystem(system: Eigensystem | undefined): Steps<Tree> {
  return system === undefined || !system.vectors.every(isFiniteVector)
    ? null
    : join(yield* writeMatrix(system.vectors), yield* writeVector(system.values))
}

/** `(A,b)` gives the x with A x = b, or nil if A is singular. */
const gesvx: Driver = function* (pair, isComplex) {
  if (pair === null || length(pair.head) !== length(pair.tail)) return yield* refuse(BAD_SPECIFICATION)
  const x = yield* call(
    "solve",
    yield* readSquare(pair.head, isComplex),
    yield* readVector(pair.tail, isComplex),
  )
  return x === undefined ? null : yield* writeVector(x)
}

/** `(A,b)` gives the shortest x that minimises |A x - b|, or nil if the arithmetic overflows. */
const gelsd: Driver = function* (pair, isComplex) {
  if (!pair?.head || length(pair.head) !== length(pair.tail)) return yield* refuse(BAD_SPECIFICATION)
  const a = yield* readMatrix(pair.head, isComplex)
  const x = yield* call("leastSquares", a, yield* readVector(pair.tail, isComplex))
  return isFiniteVector(x) ? yield* writeVector(x) : null
}

/** A list of vectors gives an orthonormal basis for them. */
const gesdd: Driver = function* (rows, isComplex) {
  if (rows === null) return yield* refuse(BAD_SPECIFICATION)
  yield* reserve(listBytes(Math.min(length(rows), widthOf(rows)) * widthOf(rows), isComplex))
  return yield* writeMatrix((yield* call("rowBasis", yield* readMatrix(rows, isComplex))) ?? [])
}

/** A square matrix gives `(eigenvectors,eigenvalues)`. */
const geevx: Driver = function* (rows, isComplex) {
  yield* reserve(listBytes(length(rows) * widthOf(rows), true))
  return yield* writeEigensystem(yield* call("eigensystem", yield* readSquare(rows, isComplex)))
}

/** A Hermitian matrix gives `(eigenvectors,eigenvalues)`. */
const heev: Driver = function* (rows, isComplex) {
  return yield* writeEigensystem(yield* call("hermitianEigensystem", yield* readHermitian(rows, isComplex)))
}

/** A positive definite matrix gives its Cholesky factor: the lower one if it was given as a lower triangle. */
const pptrf: Driver = function* (rows, isComplex) {
  const upper = (yield* call("cholesky", yield* readHermitian(rows, isComplex))) ?? []
  const lowerRow = (i: number): Vector => tabulate(i + 1, isComplex, (j) => conj(at(upper[j]!, i - j)))
  return yield* writeMatrix(isLowerTriangle(rows) ? upper.map((_, i) => lowerRow(i)) : upper)
}

/** `((A,c),B,d)` gives the x that minimises |A x - c| subject to B x = d. */
const gglse: Driver = function* (pair, isComplex) {
  if (!pair?.head?.head || !pair.tail?.head) return yield* refuse(BAD_SPECIFICATION)
  const [a, c, b, d] = [pair.head.head, pair.head.tail, pair.tail.head, pair.tail.tail]
  const [m, n, p] = [length(a), widthOf(a), length(b)]
  if (p > n || n > m + p || widthOf(b) !== n || length(c) !== m || length(d) !== p)
    return yield* refuse(BAD_SPECIFICATION)
  const [objective, constraints] = [yield* readMatrix(a, isComplex), yield* readMatrix(b, isComplex)]
  const [target, values] = [yield* readVector(c, isComplex), yield* readVector(d, isComplex)]
  const x = yield* call("constrained", objective, target, constraints, values)
  return yield* x !== undefined && isFiniteVector(x) ? writeVector(x) : refuse(FAILED)
}

/** `((A,B),d)` gives `(x,y)` with A x + B y = d, where y is as short as it can be. */
const ggglm: Driver = function* (pair, isComplex) {
  if (!pair?.head) return yield* refuse(BAD_SPECIFICATION)
  const [a, b, d] = [pair.head.head, pair.head.tail, pair.tail]
  const [n, m, p] = [length(a), widthOf(a), widthOf(b)]
  if (m === 0 || p === 0 || m > n || n > m + p || length(b) !== n || length(d) !== n)
    return yield* refuse(BAD_SPECIFICATION)
  const [model, errors] = [yield* readMatrix(a, isComplex), yield* readMatrix(b, isComplex)]
  const xy = yield* call("gaussMarkov", model, errors, yield* readVector(d, isComplex))
  if (!xy?.every(isFiniteVector)) return yield* refuse(FAILED)
  return join(yield* writeVector(xy[0]), yield* writeVector(xy[1]))
}

/** The C avram lists the Schur decompositions, but has no interface for them. */
const geesx: Driver = () => refuse("unrecognized lapack function name")

const both = (realName: string, complexName: string, driver: Driver) => ({
  [realName]: repeatable((argument) => driver(argument, false)),
  [complexName]: repeatable((argument) => driver(argument, true)),
})

/** The library's functions, in the order in which the C avram lists them. */
export const load: Library["functions"] = Effect.succeed({
  ...both("dgesvx", "zgesvx", gesvx),
  ...both("dgesdd", "zgesdd", gesdd),
  ...both("dgelsd", "zgelsd", gelsd),
  ...both("dsyevr", "zheevr", heev),
  ...both("dgeevx", "zgeevx", geevx),
  ...both("dpptrf", "zpptrf", pptrf),
  ...both("dspev", "zhpev", heev),
  ...both("dgglse", "zgglse", gglse),
  ...both("dggglm", "zggglm", ggglm),
  ...both("dgeesx", "zgeesx", geesx),
})
