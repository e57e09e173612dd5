/** Arithmetic on real vectors, and on matrices that are held as their columns. */
import { norm, realVector } from "../numeric/vectors.js"

/** A matrix as its columns. It has at least one. */
export type Columns = ReadonlyArray<Float64Array>

/** The Euclidean length. */
export const lengthOf = (x: Float64Array): number => norm(realVector(x))

/** The inner product, over the length of `x`. */
export const inner = (x: Float64Array, y: Float64Array): number => {
  let sum = 0
  for (let i = 0; i < x.length; i++) sum += x[i]! * y[i]!
  return sum
}

/** Adds t y to x in place. */
export const addTo = (x: Float64Array, t: number, y: Float64Array): void => {
  for (let i = 0; i < y.length; i++) x[i]! += t * y[i]!
}

/** x + t y. */
export const along = (x: Float64Array, t: number, y: Float64Array): Float64Array => {
  const sum = x.slice()
  addTo(sum, t, y)
  return sum
}

/** t x. */
export const multiple = (t: number, x: Float64Array): Float64Array => x.map((value) => t * value)

/** Multiplies two vectors entry by entry. */
export const weighted = (weights: Float64Array, x: Float64Array): Float64Array =>
  x.map((value, i) => weights[i]! * value)

/** A matrix times a vector. */
export const product = (columns: Columns, x: Float64Array): Float64Array => {
  const sum = new Float64Array(columns[0]!.length)
  columns.forEach((column, j) => addTo(sum, x[j]!, column))
  return sum
}
