/** Linear least squares by a QR factorisation, for the steps of the non-linear solvers. */
import { clearColumn, type Reflection, rotateAway, undoQ } from "../lapack/reflections.js"
import { norm, realVector } from "../numeric/vectors.js"
import type { Steps } from "../numeric/steps.js"
import { addTo, type Columns, inner, lengthOf } from "./arrays.js"

/** A = Q R, once the columns of A are put in `order`. */
export interface Factors {
  /** The reflections whose product is Q. There is one for each independent column of A. */
  readonly reflections: ReadonlyArray<Reflection>
  /** The columns of R, each with an entry for each reflection. */
  readonly r: Columns
  readonly order: ReadonlyArray<number>
}

/** Householder's QR factorisation, which takes the longest remaining column at each stage. */
export function* factorise(matrix: Columns): Steps<Factors> {
  const columns = matrix.map((column) => realVector(column.slice()))
  const order = Array.from(columns.keys())
  const sizes = matrix.map(lengthOf)
  const reflections: Array<Reflection> = []
  for (let k = 0; k < Math.min(columns.length, matrix[0]!.length); k++) {
    let [best, longest] = [k, 0]
    for (let j = k; j < columns.length; j++) {
      const rest = norm(columns[j]!, k)
      // Only rounding error is left of a column that depends on the earlier ones.
      if (rest > longest && rest > 16 * Number.EPSILON * sizes[order[j]!]!) [best, longest] = [j, rest]
    }
    if (longest === 0) break
    ;[columns[k], columns[best]] = [columns[best]!, columns[k]!]
    ;[order[k], order[best]] = [order[best]!, order[k]!]
    reflections.push(clearColumn(columns, k, k))
    yield
  }
  return { reflections, r: columns.map(({ re }) => re.slice(0, reflections.length)), order }
}

/** The coordinates of the part of `b` that the columns of A can reach: the leading entries of Qᵀ b. */
export const projection = ({ reflections }: Factors, b: Float64Array): Float64Array =>
  undoQ(reflections, realVector(b.slice())).re.slice(0, reflections.length)

const unpermuted = ({ order }: Factors, p: Float64Array): Float64Array => {
  const step = new Float64Array(p.length)
  order.forEach((j, k) => (step[j] = p[k]!))
  return step
}

/** The p that minimises |A p + b|. It is zero for each column that depends on the others. */
export const leastSquares = (factors: Factors, b: Float64Array): Float64Array => {
  const { r, reflections } = factors
  const p = new Float64Array(r.length)
  addTo(p, -1, projection(factors, b))
  for (let k = reflections.length - 1; k >= 0; k--) {
    p[k]! /= r[k]![k]!
    addTo(p, -p[k]!, r[k]!.subarray(0, k))
  }
  return unpermuted(factors, p)
}

/** The solution of a damped problem. Its length falls with the damping at the rate `sensitivity`² / length. */
export interface Damped {
  readonly step: Float64Array
  readonly sensitivity: number
}

/**
 * The p that minimises |A p + b|² + damping |p|², given the projection of b. Givens's rotations merge the rows of
 * √damping I into R, which gives the triangular S with SᵀS = RᵀR + damping I.
 */
export function* dampedLeastSquares(
  factors: Factors,
  projected: Float64Array,
  damping: number,
): Steps<Damped> {
  const n = factors.r.length
  // Each row ends with its entry of the right side.
  const rows = factors.r.map((_, i) => {
    const row = new Float64Array(n + 1)
    for (let j = i; j < n && i < projected.length; j++) row[j] = factors.r[j]![i]!
    row[n] = -(projected[i] ?? 0)
    return row
  })
  for (let j = 0; j < n; j++) {
    const extra = new Float64Array(n + 1)
    extra[j] = Math.sqrt(damping)
    for (let k = j; k < n; k++) {
      const [kept, cleared] = [rows[k]!.subarray(k), extra.subarray(k)]
      rotateAway(realVector(kept), realVector(cleared), kept[0]!, cleared[0]!)
    }
    yield
  }
  const p = new Float64Array(n)
  for (let k = n - 1; k >= 0; k--) p[k] = (rows[k]![n]! - inner(p, rows[k]!)) / rows[k]![k]!
  // The sensitivity is the length of the q that solves Sᵀ q = p.
  const q = p.slice()
  for (let k = 0; k < n; k++) {
    q[k]! /= rows[k]![k]!
    addTo(q.subarray(k + 1), -q[k]!, rows[k]!.subarray(k + 1, n))
  }
  return { step: unpermuted(factors, p), sensitivity: lengthOf(q) }
}
