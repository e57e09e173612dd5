/** Real symmetric and complex Hermitian matrices. Only the upper triangle of the rows is read. */
import { EigenvalueDecomposition } from "ml-matrix"
import {
  abs,
  addMultiple,
  asComplex,
  at,
  combination,
  conj,
  copy,
  type Matrix,
  moderated,
  phase,
  put,
  real,
  realVector,
  scale,
  scaled,
  slice,
  tabulate,
  times,
} from "../numeric/vectors.js"
import { type Eigensystem, standardise } from "./eigen.js"
import { toHessenberg } from "./reflections.js"

const fullColumns = (rows: Matrix): Matrix =>
  rows.map((row, j) =>
    tabulate(rows.length, row.im !== undefined, (i) =>
      i < j ? at(rows[i]!, j) : i > j ? conj(at(row, i)) : real(row.re[j]!),
    ),
  )

const ofTridiagonal = (rows: ReadonlyArray<Float64Array>): Eigensystem => {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    rows.map((row) => Array.from(row)),
    { assumeSymmetric: true },
  )
  return {
    values: realVector(Float64Array.from(realEigenvalues)),
    vectors: rows.map((_, k) => realVector(Float64Array.from(eigenvectorMatrix.getColumn(k)))),
  }
}

/**
 * A Hermitian matrix's Hessenberg form is tridiagonal, and real once the basis has taken up its phases. ml-matrix's own
 * reduction underflows on a large matrix of low rank, and then its vectors are not orthogonal.
 */
const ofColumns = (columns: Matrix): Eigensystem => {
  const basis = toHessenberg(columns)
  const tridiagonal = columns.map(() => new Float64Array(columns.length))
  for (let k = 0, turn = real(1); k < columns.length; k++) {
    tridiagonal[k]![k] = columns[k]!.re[k]!
    if (k === 0) continue
    const below = at(columns[k - 1]!, k)
    tridiagonal[k]![k - 1] = tridiagonal[k - 1]![k] = abs(below)
    turn = phase(times(turn, below))
    scale(basis[k]!, turn)
  }
  const { values, vectors } = ofTridiagonal(tridiagonal)
  return {
    values,
    vectors: vectors.map((v) => combination(basis, columns[0]!.im === undefined ? v : asComplex(v))),
  }
}

/** The eigenvalues are real and increase. */
export const hermitianEigensystem = (rows: Matrix): Eigensystem => {
  const { matrix, factor } = moderated(fullColumns(rows))
  const { values, vectors } = ofColumns(matrix)
  return { values: scale(values, real(1 / factor)), vectors: vectors.map(standardise) }
}

/** The rows of U from the diagonal on, where A = U* U, or undefined if A is not positive definite. */
export const cholesky = (rows: Matrix): Matrix | undefined => {
  const u = rows.map(copy)
  for (const [k, row] of u.entries()) {
    const root = Math.sqrt(row.re[k]!)
    if (!(root > 0)) return undefined
    put(scale(row, real(1 / root)), k, real(root))
    for (let j = k + 1; j < u.length; j++) addMultiple(u[j]!, scaled(conj(at(row, j)), -1), row, j)
  }
  return u.map((row, k) => slice(row, k))
}
