/** Householder's reflections and Givens's rotations, which make entries of a matrix zero and keep all lengths. */
import {
  addMultiple,
  at,
  combination,
  conj,
  dot,
  largest,
  type Matrix,
  norm,
  phase,
  plus,
  put,
  real,
  rotate,
  scale,
  scaled,
  type Vector,
  zerosLike,
} from "../numeric/vectors.js"

/** The matrix I - 2 u u*, where u is zero before `from`, and has length 1 or 0. */
export interface Reflection {
  readonly u: Vector
  readonly from: number
}

/** Reflects `v` so that it is zero after `from`, and gives the reflection. */
export const eliminate = (v: Vector, from: number): Reflection => {
  const u = zerosLike(v)
  if (largest(v, from + 1) === 0) return { u, from }
  // Rounding can leave a column of subnormal numbers, whose length has too few digits to make a unit vector.
  const unit = largest(v, from)
  for (let i = from; i < u.re.length; i++) {
    u.re[i] = v.re[i]! / unit
    if (u.im !== undefined) u.im[i] = v.im![i]! / unit
  }
  const image = scaled(phase(at(u, from)), norm(u, from))
  put(u, from, plus(at(u, from), image))
  v.re.fill(0, from)
  v.im?.fill(0, from)
  put(v, from, scaled(image, -unit))
  return { u: scale(u, real(1 / norm(u, from))), from }
}

/** Applies a reflection to `v` in place. */
export const reflect = ({ u, from }: Reflection, v: Vector): void =>
  addMultiple(v, scaled(dot(u, v, from), -2), u, from)

/** Multiplies a matrix, given as its columns, by a reflection on the right. */
export const reflectRows = ({ u, from }: Reflection, columns: Matrix): void => {
  const image = combination(columns, u)
  for (let j = from; j < columns.length; j++) addMultiple(columns[j]!, scaled(conj(at(u, j)), -2), image)
}

/** Multiplies `v` in place by Q, the product of the reflections. */
export const applyQ = (reflections: ReadonlyArray<Reflection>, v: Vector): Vector => {
  for (let k = reflections.length - 1; k >= 0; k--) reflect(reflections[k]!, v)
  return v
}

/** Multiplies `v` in place by the inverse of Q. */
export const undoQ = (reflections: ReadonlyArray<Reflection>, v: Vector): Vector => {
  for (const reflection of reflections) reflect(reflection, v)
  return v
}

/** Column `index` of Q, as a vector of the length and kind of `like`. */
export const columnOfQ = (reflections: ReadonlyArray<Reflection>, like: Vector, index: number): Vector => {
  const v = zerosLike(like)
  v.re[index] = 1
  return applyQ(reflections.slice(0, index + 1), v)
}

/** Makes column `k` zero after row `from`, and reflects the later columns likewise. */
export const clearColumn = (columns: Matrix, k: number, from: number): Reflection => {
  const reflection = eliminate(columns[k]!, from)
  for (let j = k + 1; j < columns.length; j++) reflect(reflection, columns[j]!)
  return reflection
}

/** Overwrites the columns of A with those of H = Q* A Q, which is zero below its subdiagonal, and gives those of Q. */
export const toHessenberg = (columns: Matrix): Matrix => {
  const reflections: Array<Reflection> = []
  for (let k = 0; k + 2 < columns.length; k++) {
    reflections.push(clearColumn(columns, k, k + 1))
    reflectRows(reflections[k]!, columns)
  }
  return columns.map((column, k) => columnOfQ(reflections, column, k))
}

/** Applies to two vectors the rotation that takes (a, b) to (r, 0), and gives r with the cosine and the sine. */
export const rotateAway = (
  x: Vector,
  y: Vector,
  a: number,
  b: number,
): { c: number; s: number; r: number } => {
  const r = Math.hypot(a, b)
  const c = r === 0 ? 1 : a / r
  const s = r === 0 ? 0 : b / r
  rotate(x, y, c, s)
  return { c, s, r }
}
