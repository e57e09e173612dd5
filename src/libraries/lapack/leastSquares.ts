/** Least squares, plain and constrained. Matrices are given as their rows. */
import {
  abs,
  addMultiple,
  at,
  combination,
  conj,
  conjugate,
  copy,
  dot,
  EPSILON,
  type Matrix,
  minus,
  norm,
  over,
  put,
  real,
  resized,
  scaled,
  slice,
  tabulate,
  transpose,
  type Vector,
  zerosLike,
} from "../numeric/vectors.js"
import { applyQ, clearColumn, type Reflection, undoQ } from "./reflections.js"
import { svd } from "./svd.js"

/** The shortest x that minimises |A x - b|. Undefined means that the method did not converge. */
export const leastSquares = (a: Matrix, b: Vector): Vector | undefined => {
  const parts = svd(a, { left: true })
  if (parts === undefined) return undefined
  const { values, left, right } = parts
  const noise = EPSILON * Math.sqrt(a.length + a[0]!.re.length) * values[0]!
  const weights = tabulate(values.length, b.im !== undefined, (k) =>
    values[k]! > noise ? over(dot(left[k]!, b), real(values[k]!)) : real(0),
  )
  return combination(right, weights)
}

interface Qr {
  readonly q: ReadonlyArray<Reflection>
  /** The columns of R. */
  readonly r: ReadonlyArray<Vector>
}

/** Overwrites the columns, of which there may be none. Undefined means that they are dependent. */
const qr = (columns: ReadonlyArray<Vector>): Qr | undefined => {
  const q = columns.map((_, k) => clearColumn(columns, k, k))
  const isIndependent = columns.every((column, k) => abs(at(column, k)) > 4 * EPSILON * norm(column))
  return isIndependent ? { q, r: columns } : undefined
}

/** Solves R x = the first entries of b. */
const solveUpper = ({ r }: Qr, b: Vector): Vector => {
  const x = resized(b, r.length)
  for (let k = r.length - 1; k >= 0; k--) {
    put(x, k, over(at(x, k), at(r[k]!, k)))
    addMultiple(x, scaled(at(x, k), -1), r[k]!, 0, k)
  }
  return x
}

/** The shortest x of this length with (Q R)* x = b. */
const shortestSolution = ({ q, r }: Qr, b: Vector, length: number): Vector => {
  const y = zerosLike(b, length)
  r.forEach((column, k) => put(y, k, over(minus(at(b, k), dot(column, y, 0, k)), conj(at(column, k)))))
  return applyQ(q, y)
}

const residual = (rows: Matrix, x: Vector, b: Vector): Vector =>
  tabulate(rows.length, b.im !== undefined, (i) => minus(at(b, i), dot(conjugate(rows[i]!), x)))

/** The x that minimises |A x - c| subject to B x = d, or undefined if it is not unique. */
export const constrained = (a: Matrix, c: Vector, b: Matrix, d: Vector): Vector | undefined => {
  const [n, p] = [a[0]!.re.length, b.length]
  const constraints = qr(b.map(conjugate))
  if (constraints === undefined) return undefined
  const x = shortestSolution(constraints, d, n)
  // The later columns of Q span the steps that keep the constraints.
  const free = qr(transpose(a.map((row) => conjugate(undoQ(constraints.q, conjugate(row))))).slice(p))
  if (free === undefined) return undefined
  const weights = solveUpper(free, undoQ(free.q, residual(a, x, c)))
  const step = tabulate(n, c.im !== undefined, (j) => (j < p ? real(0) : at(weights, j - p)))
  addMultiple(x, real(1), applyQ(constraints.q, step))
  return x
}

/** The x and the shortest y with A x + B y = d, or undefined if A or (A B) lacks full rank. */
export const gaussMarkov = (a: Matrix, b: Matrix, d: Vector): readonly [Vector, Vector] | undefined => {
  const [m, p] = [a[0]!.re.length, b[0]!.re.length]
  const model = qr(transpose(a))
  if (model === undefined) return undefined
  // In the basis of Q, the equations after the first m are beyond the reach of x.
  const turned = transpose(transpose(b).map((column) => undoQ(model.q, column)))
  const target = undoQ(model.q, copy(d))
  const errors = qr(turned.slice(m).map(conjugate))
  if (errors === undefined) return undefined
  const y = shortestSolution(errors, slice(target, m), p)
  return [solveUpper(model, residual(turned, y, target)), y]
}
