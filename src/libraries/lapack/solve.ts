/** Square systems of equations. */
import { LuDecomposition, Matrix as RealMatrix } from "ml-matrix"
import {
  abs,
  addMultiple,
  at,
  conjugate,
  copy,
  dot,
  EPSILON,
  largest,
  type Matrix,
  minus,
  over,
  put,
  real,
  realVector,
  scale,
  scaled,
  tabulate,
  unitScale,
  type Vector,
} from "../numeric/vectors.js"

/** Undefined for a matrix with a zero pivot. */
type Solver = ((b: Vector) => Vector) | undefined

const factorReal = (rows: Matrix): Solver => {
  const lu = new LuDecomposition(new RealMatrix(rows.map(({ re }) => re)))
  if (lu.isSingular()) return undefined
  return (b) => realVector(Float64Array.from(lu.solve(RealMatrix.columnVector(b.re)).getColumn(0)))
}

/** Gaussian elimination with partial pivoting. */
const factorComplex = (rows: Matrix): Solver => {
  const n = rows.length
  const lu = rows.map((row, origin) => ({ row: copy(row), origin }))
  for (let k = 0; k < n; k++) {
    let best = k
    for (let i = k + 1; i < n; i++) if (abs(at(lu[i]!.row, k)) > abs(at(lu[best]!.row, k))) best = i
    ;[lu[k], lu[best]] = [lu[best]!, lu[k]!]
    const pivot = at(lu[k]!.row, k)
    if (abs(pivot) === 0) return undefined
    for (const { row } of lu.slice(k + 1)) {
      put(row, k, over(at(row, k), pivot))
      addMultiple(row, scaled(at(row, k), -1), lu[k]!.row, k + 1)
    }
  }
  const conjugates = lu.map(({ row }) => conjugate(row))
  return (b) => {
    const x = tabulate(n, true, (i) => at(b, lu[i]!.origin))
    for (let i = 0; i < n; i++) put(x, i, minus(at(x, i), dot(conjugates[i]!, x, 0, i)))
    for (let i = n - 1; i >= 0; i--)
      put(x, i, over(minus(at(x, i), dot(conjugates[i]!, x, i + 1)), at(lu[i]!.row, i)))
    return x
  }
}

/** Scales the rows and then the columns, so that the largest entry of each is near 1. */
const equilibrate = (rows: Matrix) => {
  const rowScales = rows.map((row) => unitScale(largest(row)))
  const a = rows.map((row, i) => scale(copy(row), real(rowScales[i]!)))
  const parts = a.flatMap(({ re, im }) => (im === undefined ? [re] : [re, im]))
  const sizes = new Float64Array(a.length)
  for (const part of parts) raiseTo(sizes, part)
  const columnScales = sizes.map(unitScale)
  for (const part of parts) multiplyBy(part, columnScales)
  return { a, rowScales, columnScales }
}

const raiseTo = (sizes: Float64Array, part: Float64Array): void => {
  for (let j = 0; j < part.length; j++) sizes[j] = Math.max(sizes[j]!, Math.abs(part[j]!))
}

const multiplyBy = (part: Float64Array, factors: Float64Array): void => {
  for (let j = 0; j < part.length; j++) part[j]! *= factors[j]!
}

/** Whether the inverse of an equilibrated matrix magnifies some vector so much that no digit can be trusted. */
const isNearlySingular = (solver: NonNullable<Solver>, like: Vector): boolean => {
  let probe = tabulate(like.re.length, like.im !== undefined, (i) => real(Math.cos(i * i + 1)))
  for (let round = 0; round < 2; round++) {
    probe = solver(scale(probe, real(1 / largest(probe))))
    if (!(largest(probe) < 1 / EPSILON)) return true
  }
  return false
}

/** The x with A x = b, or undefined if A is singular to working precision. */
export const solve = (rows: Matrix, b: Vector): Vector | undefined => {
  const [n, isComplex] = [rows.length, b.im !== undefined]
  const { a, rowScales, columnScales } = equilibrate(rows)
  const solver = isComplex ? factorComplex(a) : factorReal(a)
  if (solver === undefined || isNearlySingular(solver, b)) return undefined
  const target = tabulate(n, isComplex, (i) => scaled(at(b, i), rowScales[i]!))
  const x = solver(target)
  // A step of refinement makes the residual small in every row, even where pivots grew.
  const residual = tabulate(n, isComplex, (i) => minus(at(target, i), dot(conjugate(a[i]!), x)))
  addMultiple(x, real(1), solver(residual))
  return tabulate(n, isComplex, (j) => scaled(at(x, j), columnScales[j]!))
}
