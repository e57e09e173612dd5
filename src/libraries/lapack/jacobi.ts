/**
 * Jacobi's method for a Hermitian matrix: each rotation makes one pair of entries zero, until only the diagonal is
 * left. A rotation mixes a large row into a small one only in proportion, so each eigenvalue is as accurate as the
 * entries determine it, however small it is beside the others (Demmel and Veselić).
 */
import {
  abs,
  at,
  EPSILON,
  identityLike,
  largest,
  type Matrix,
  phase,
  picked,
  placed,
  put,
  real,
  realVector,
  rotate,
  scale,
} from "../numeric/vectors.js"
import type { Eigensystem } from "./eigen.js"

/** A sweep rotates every pair once. Ten are usually enough. */
export const MOST_SWEEPS = 60

/** The tangent of the smaller rotation that makes a symmetric 2 by 2 matrix diagonal. */
export const jacobiTangent = (first: number, second: number, coupling: number): number => {
  const half = first / 2 - second / 2
  return coupling / (half + (half < 0 ? -1 : 1) * Math.hypot(half, coupling))
}

/** Makes row `k` of a Hermitian matrix agree with its column. */
const mirror = (columns: Matrix, k: number): void => {
  const { re, im } = columns[k]!
  for (let j = 0; j < columns.length; j++) {
    const other = columns[j]!
    other.re[k] = re[j]!
    if (im !== undefined) other.im![k] = -im[j]!
  }
}

/**
 * Makes entry (q, p) zero, unless it is negligible, and says whether it did. Row p is left out of date, because the
 * next rotations use column p again and do not read that row.
 */
const annihilate = (columns: Matrix, vectors: Matrix, p: number, q: number): boolean => {
  const [left, right] = [columns[p]!, columns[q]!]
  const [first, second, entry] = [left.re[p]!, right.re[q]!, at(left, q)]
  if (abs(entry) <= EPSILON * Math.sqrt(Math.abs(first)) * Math.sqrt(Math.abs(second))) return false
  // Turning basis vector q by the entry's phase makes the entry real, so that a real rotation will do.
  if (entry.im !== 0) for (const v of [right, vectors[q]!]) scale(v, phase(entry))
  const coupling = entry.im === 0 ? entry.re : abs(entry)
  const tangent = jacobiTangent(first, second, coupling)
  const c = 1 / Math.hypot(1, tangent)
  rotate(left, right, c, c * tangent)
  rotate(vectors[p]!, vectors[q]!, c, c * tangent)
  put(left, p, real(first + tangent * coupling))
  put(right, q, real(second - tangent * coupling))
  put(left, q, real(0))
  put(right, p, real(0))
  mirror(columns, q)
  return true
}

/** The eigenvalues are in no order. Undefined means that the method did not converge. */
export const byJacobi = (given: Matrix): Eigensystem | undefined => {
  const sizes = given.map((column) => largest(column))
  const order = [...given.keys()].sort((j, k) => sizes[k]! - sizes[j]!)
  const columns = order.map((j) => picked(given[j]!, order))
  const vectors = identityLike(columns[0]!)
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    let rotations = 0
    for (let p = 0; p < columns.length; p++) {
      for (let q = p + 1; q < columns.length; q++) if (annihilate(columns, vectors, p, q)) rotations++
      mirror(columns, p)
    }
    if (rotations === 0)
      return {
        values: realVector(Float64Array.from(columns, (column, k) => column.re[k]!)),
        vectors: vectors.map((v) => placed(v, order)),
      }
  }
  return undefined
}
