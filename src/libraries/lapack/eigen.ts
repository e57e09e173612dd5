/** Eigenvalues and eigenvectors of any square matrix, for `dgeevx` and `zgeevx`: balancing, then the Schur form. */
import { rescaled, shiftToUnit } from "../numeric/scaling.js"
import {
  abs,
  addMultiple,
  asComplex,
  at,
  combination,
  conj,
  conjugate,
  EPSILON,
  largest,
  type Matrix,
  minus,
  moderated,
  norm,
  over,
  phase,
  placed,
  put,
  real,
  scale,
  scaled,
  tabulate,
  transpose,
  type Vector,
  zeros,
} from "../numeric/vectors.js"
import { balance } from "./balancing.js"
import { toHessenberg } from "./reflections.js"
import { triangularise } from "./schur.js"

/** Eigenvalues, and an eigenvector of length 1 for each. */
export interface Eigensystem {
  readonly values: Vector
  readonly vectors: Matrix
}

/** Scales `v` in place to length 1, with its largest entry real and positive. */
export const standardise = (v: Vector): Vector => {
  let top = 0
  for (let i = 1; i < v.re.length; i++) if (abs(at(v, i)) > abs(at(v, top))) top = i
  scale(v, scaled(conj(phase(at(v, top))), 1 / norm(v)))
  put(v, top, real(v.re[top]!))
  return v
}

/** The eigenvector for entry `k` of a triangular matrix's diagonal. */
const backSubstitute = (t: Matrix, k: number): Vector => {
  const value = at(t[k]!, k)
  // A repeated eigenvalue would divide by zero, so it is moved by a rounding error.
  const leastGap = Math.max(EPSILON * abs(value), 1e-200)
  const x = zeros(t.length, true)
  x.re[k] = 1
  for (let j = k; j >= 0; j--) {
    const gap = minus(value, at(t[j]!, j))
    if (j < k) put(x, j, over(at(x, j), abs(gap) < leastGap ? real(leastGap) : gap))
    if (abs(at(x, j)) > 1e100) scale(x, real(1 / largest(x)))
    addMultiple(x, at(x, j), t[j]!, 0, j)
  }
  return x
}

/**
 * Complex arithmetic leaves a real matrix's eigenvalues only nearly real or conjugate. This makes them exactly so. The
 * two of a pair come from the same diagonal block.
 */
const pairConjugates = ({ values, vectors }: Eigensystem, blockOf: ReadonlyArray<number>): Eigensystem => {
  const n = vectors.length
  const unpaired = new Set(vectors.keys())
  const result = { values: zeros(n, true), vectors: [] as Array<Vector> }
  const add = (re: number, im: number, vector: Vector): void =>
    put(result.values, result.vectors.push(vector) - 1, { re, im })
  for (const k of unpaired) {
    const [value, vector] = [at(values, k), vectors[k]!]
    const distance = (j: number): number => abs(minus(at(values, j), conj(value)))
    let partner = k
    if (Math.abs(value.im) > n * EPSILON * Math.abs(value.re))
      for (const j of unpaired) if (blockOf[j] === blockOf[k] && distance(j) < distance(partner)) partner = j
    unpaired.delete(k)
    unpaired.delete(partner)
    if (partner === k) add(value.re, 0, standardise({ re: vector.re, im: new Float64Array(n) }))
    else {
      const upper = value.im > 0 ? vector : conjugate(vector)
      add(value.re, Math.abs(value.im), upper)
      add(value.re, -Math.abs(value.im), conjugate(upper))
    }
  }
  return result
}

/** The results are complex even for a real matrix. Undefined means that the method did not converge. */
export const eigensystem = (rows: Matrix): Eigensystem | undefined => {
  const { columns, order, exponents, blockOf } = balance(transpose(rows))
  const { matrix, factor } = moderated(columns)
  const q = toHessenberg(matrix).map(asComplex)
  const t = matrix.map(asComplex)
  if (!triangularise(t, q)) return undefined
  const system = {
    values: tabulate(t.length, true, (k) => scaled(at(t[k]!, k), 1 / factor)),
    vectors: t.map((_, k) => {
      const balanced = standardise(combination(q, backSubstitute(t, k)))
      return standardise(placed(rescaled(balanced, exponents, shiftToUnit(balanced, exponents)), order))
    }),
  }
  return rows[0]!.im === undefined ? pairConjugates(system, blockOf) : system
}
