/**
 * Eigenvalues and eigenvectors of real symmetric and complex Hermitian matrices.
 *
 * The usual method makes the matrix tridiagonal and then takes QR steps. It is quick, but errs in every eigenvalue by a
 * rounding error of the largest. Where rows differ widely in size, that can be all there is of the small eigenvalues,
 * so such a matrix goes to Jacobi's method, which is slower and keeps them.
 */
import {
  abs,
  at,
  conj,
  EPSILON,
  largest,
  type Matrix,
  moderated,
  phase,
  real,
  realVector,
  scale,
  tabulate,
  times,
  picked,
} from "../numeric/vectors.js"
import { splitOffBlock } from "./deflation.js"
import { type Eigensystem, standardise } from "./eigen.js"
import { byJacobi } from "./jacobi.js"
import { rotateAway, toHessenberg } from "./reflections.js"

/** The columns of the whole matrix, given rows of which only the upper triangle counts. */
const fullColumns = (rows: Matrix): Matrix =>
  rows.map((row, j) =>
    tabulate(rows.length, row.im !== undefined, (i) =>
      i < j ? at(rows[i]!, j) : i > j ? conj(at(row, i)) : real(row.re[j]!),
    ),
  )

/** A real symmetric matrix T with diagonal `d` and `e` beside it, where A = basis T basis*. */
interface Tridiagonal {
  readonly d: Float64Array
  readonly e: Float64Array
  readonly basis: Matrix
}

/** A Hermitian matrix's Hessenberg form is tridiagonal. It is real once its phases are moved into the basis. */
const tridiagonalise = (columns: Matrix): Tridiagonal => {
  const basis = toHessenberg(columns)
  const e = new Float64Array(columns.length)
  for (let k = 1, turn = real(1); k < columns.length; k++) {
    const below = at(columns[k - 1]!, k)
    e[k - 1] = abs(below)
    turn = phase(times(turn, below))
    scale(basis[k]!, turn)
  }
  return { d: Float64Array.from(columns, (column, k) => column.re[k]!), e, basis }
}

/** One implicit QR step on rows `low` to `high`, with Wilkinson's shift. */
const sweep = ({ d, e, basis }: Tridiagonal, low: number, high: number): void => {
  const [half, corner] = [(d[high - 1]! - d[high]!) / 2, e[high - 1]!]
  const shift = d[high]! - corner * (corner / (half + (half < 0 ? -1 : 1) * Math.hypot(half, corner)))
  let bulge = e[low]!
  for (let k = low; k < high; k++) {
    const { c, s, r } = rotateAway(basis[k]!, basis[k + 1]!, k === low ? d[k]! - shift : e[k - 1]!, bulge)
    if (k > low) e[k - 1] = r
    const mixed = s * (d[k + 1]! - d[k]!) + 2 * c * e[k]!
    d[k]! += s * mixed
    d[k + 1]! -= s * mixed
    e[k] = c * mixed - e[k]!
    bulge = s * e[k + 1]!
    e[k + 1]! *= c
  }
}

const SWEEPS_PER_VALUE = 30

/** In a matrix whose largest entry is near 1, a smaller entry than this counts as zero. */
const TINY = EPSILON ** 2

const byQrSteps = (columns: Matrix): Eigensystem | undefined => {
  const { matrix, factor } = moderated(columns)
  const t = tridiagonalise(matrix)
  const { d, e } = t
  for (let high = d.length - 1, sweeps = 0; high > 0; ) {
    const low = splitOffBlock(d, e, high, TINY)
    if (low === high) high--
    else if (++sweeps > SWEEPS_PER_VALUE * d.length) return undefined
    else sweep(t, low, high)
  }
  return { values: realVector(d.map((value) => value / factor)), vectors: t.basis }
}

/** The ratio of the largest to the smallest in size. */
const spread = (numbers: ReadonlyArray<number>): number =>
  numbers.reduce((most, x) => Math.max(most, Math.abs(x)), 0) /
  numbers.reduce((least, x) => Math.min(least, Math.abs(x)), Infinity)

/** Whether QR steps may have cost the small eigenvalues over five digits that Jacobi's method could keep. */
const mayHaveLostDigits = (columns: Matrix, { values }: Eigensystem): boolean =>
  spread([...values.re]) > 1e5 &&
  spread(columns.map((column) => largest(column)).filter((size) => size > 0)) > 100

/** The eigenvalues are real and increase. Undefined means that neither method converged. */
export const hermitianEigensystem = (rows: Matrix): Eigensystem | undefined => {
  const columns = fullColumns(rows)
  const quick = byQrSteps(columns)
  const system =
    quick === undefined || mayHaveLostDigits(columns, quick) ? (byJacobi(columns) ?? quick) : quick
  if (system === undefined) return undefined
  const { values, vectors } = system
  const order = [...vectors.keys()].sort((j, k) => values.re[j]! - values.re[k]!)
  return { values: picked(values, order), vectors: order.map((k) => standardise(vectors[k]!)) }
}
