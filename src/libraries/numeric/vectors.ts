/**
 * Arithmetic on complex numbers and on dense vectors, for the numerical libraries. A vector is real or complex, so one
 * method serves both kinds. The vectors in one operation must all be of the same kind.
 */

/** A complex number, or a real one whose `im` is 0. */
export interface Complex {
  readonly re: number
  readonly im: number
}

/** A vector, as an array of real parts and one of imaginary parts. */
export interface Vector {
  readonly re: Float64Array
  /** Undefined in a real vector. */
  readonly im: Float64Array | undefined
}

/** A matrix as its rows or as its columns. It is never empty. */
export type Matrix = ReadonlyArray<Vector>

/** The gap between 1 and the next double. */
export const EPSILON: number = Number.EPSILON

/** A real number as a complex one. */
export const real = (re: number): Complex => ({ re, im: 0 })
/** The complex conjugate. */
export const conj = (z: Complex): Complex => ({ re: z.re, im: -z.im })
/** The modulus. */
export const abs = (z: Complex): number => (z.im === 0 ? Math.abs(z.re) : Math.hypot(z.re, z.im))
/** z + w. */
export const plus = (z: Complex, w: Complex): Complex => ({ re: z.re + w.re, im: z.im + w.im })
/** z - w. */
export const minus = (z: Complex, w: Complex): Complex => ({ re: z.re - w.re, im: z.im - w.im })
/** z times a real number. */
export const scaled = (z: Complex, factor: number): Complex => ({ re: z.re * factor, im: z.im * factor })
/** cos(angle) + i sin(angle). */
export const cis = (angle: number): Complex => ({ re: Math.cos(angle), im: Math.sin(angle) })

/** z times w. */
export const times = (z: Complex, w: Complex): Complex => ({
  re: z.re * w.re - z.im * w.im,
  im: z.re * w.im + z.im * w.re,
})

/** The number of modulus 1 in the direction of `z`. */
export const phase = (z: Complex): Complex => {
  const largest = Math.max(Math.abs(z.re), Math.abs(z.im))
  if (largest === 0) return real(1)
  const direction = { re: z.re / largest, im: z.im / largest }
  return scaled(direction, 1 / abs(direction))
}

/** z / w, without overflow or underflow on the way. */
export const over = (z: Complex, w: Complex): Complex => {
  if (w.im === 0) return { re: z.re / w.re, im: z.im / w.re }
  const turned = times(z, conj(phase(w)))
  const size = abs(w)
  return { re: turned.re / size, im: turned.im / size }
}

/** A new vector of zeros. */
export const zeros = (length: number, isComplex: boolean): Vector => ({
  re: new Float64Array(length),
  im: isComplex ? new Float64Array(length) : undefined,
})

/** A real vector that shares this array. */
export const realVector = (re: Float64Array): Vector => ({ re, im: undefined })

/** A new vector of zeros, real or complex as `v` is. */
export const zerosLike = (v: Vector, length: number = v.re.length): Vector =>
  zeros(length, v.im !== undefined)

/** A copy of the entries from `from` up to `to`. */
export const slice = (v: Vector, from = 0, to: number = v.re.length): Vector => ({
  re: v.re.slice(from, to),
  im: v.im?.slice(from, to),
})

/** A copy that shares nothing with `v`. */
export const copy = (v: Vector): Vector => slice(v)

/** A copy, padded with zeros or cut short. */
export const resized = (v: Vector, length: number): Vector => {
  const result = zerosLike(v, length)
  result.re.set(v.re.subarray(0, length))
  result.im?.set(v.im!.subarray(0, length))
  return result
}

/** The entries of `x` followed by those of `y`. */
export const concatenated = (x: Vector, y: Vector): Vector => {
  const result = resized(x, x.re.length + y.re.length)
  result.re.set(y.re, x.re.length)
  result.im?.set(y.im!, x.re.length)
  return result
}

/** `v` as a complex vector, which shares the arrays that `v` has. */
export const asComplex = (v: Vector): Vector => ({ re: v.re, im: v.im ?? new Float64Array(v.re.length) })

/** A copy with each entry conjugated. */
export const conjugate = (v: Vector): Vector => ({ re: v.re.slice(), im: v.im?.map((x) => -x) })

/** Reads an entry. */
export const at = (v: Vector, index: number): Complex => ({ re: v.re[index]!, im: v.im?.[index] ?? 0 })

/** |re| + |im| of an entry, which is within a factor of √2 of its modulus and quicker to find. */
export const sizeAt = ({ re, im }: Vector, index: number): number =>
  im === undefined ? Math.abs(re[index]!) : Math.abs(re[index]!) + Math.abs(im[index]!)

/** Writes an entry. A real vector takes only the real part. */
export const put = (v: Vector, index: number, z: Complex): void => {
  v.re[index] = z.re
  if (v.im !== undefined) v.im[index] = z.im
}

/** Exchanges two items of an array. */
export const swap = (array: Int32Array | Float64Array, i: number, j: number): void => {
  const first = array[i]!
  array[i] = array[j]!
  array[j] = first
}

/** Exchanges two entries of a vector. */
export const swapEntries = ({ re, im }: Vector, i: number, j: number): void => {
  swap(re, i, j)
  if (im !== undefined) swap(im, i, j)
}

/** A new vector with the given entries. */
export const tabulate = (length: number, isComplex: boolean, entry: (index: number) => Complex): Vector => {
  const v = zeros(length, isComplex)
  for (let index = 0; index < length; index++) put(v, index, entry(index))
  return v
}

/** A longer sum is split in halves, so that its rounding error hardly grows with its length. */
export const LONGEST_PLAIN_SUM = 128

/** The sum of conj(x[i]) y[i]. */
export const dot = (x: Vector, y: Vector, from = 0, to: number = x.re.length): Complex => {
  if (to - from > LONGEST_PLAIN_SUM) {
    const middle = (from + to) >>> 1
    return plus(dot(x, y, from, middle), dot(x, y, middle, to))
  }
  const { re: a, im: b } = x
  const { re: c, im: d } = y
  let re = 0
  let im = 0
  if (b === undefined || d === undefined) for (let i = from; i < to; i++) re += a[i]! * c[i]!
  else
    for (let i = from; i < to; i++) {
      re += a[i]! * c[i]! + b[i]! * d[i]!
      im += a[i]! * d[i]! - b[i]! * c[i]!
    }
  return { re, im }
}

/** Adds `factor` times `x` to `y`. */
export const addMultiple = (
  y: Vector,
  factor: Complex,
  x: Vector,
  from = 0,
  to: number = x.re.length,
): void => {
  const { re, im } = factor
  const { re: a, im: b } = x
  const { re: c, im: d } = y
  if (re === 0 && im === 0) return
  if (b === undefined || d === undefined) for (let i = from; i < to; i++) c[i]! += re * a[i]!
  else
    for (let i = from; i < to; i++) {
      c[i]! += re * a[i]! - im * b[i]!
      d[i]! += re * b[i]! + im * a[i]!
    }
}

/** Multiplies `v` in place, and gives it back. */
export const scale = (v: Vector, factor: Complex): Vector => {
  const { re, im } = v
  if (im === undefined) for (let i = 0; i < re.length; i++) re[i]! *= factor.re
  else
    for (let i = 0; i < re.length; i++) {
      const before = re[i]!
      re[i] = before * factor.re - im[i]! * factor.im
      im[i] = before * factor.im + im[i]! * factor.re
    }
  return v
}

/** The largest real or imaginary part in size, or NaN if there is one. */
export const largest = ({ re, im }: Vector, from = 0): number => {
  let most = 0
  for (let i = from; i < re.length; i++) most = Math.max(most, Math.abs(re[i]!))
  return im === undefined ? most : Math.max(most, largest(realVector(im), from))
}

/** Whether a vector is free of infinities and NaNs. */
export const isFiniteVector = (v: Vector): boolean => largest(v) < Infinity

/** A power of two that brings `size` near 1. Scaling by it rounds nothing. */
export const unitScale = (size: number): number =>
  size === 0 ? 1 : 2 ** -Math.max(-1000, Math.min(1000, Math.round(Math.log2(size))))

/** The Euclidean length, without overflow or underflow on the way. */
export const norm = (v: Vector, from = 0): number => {
  const squares = dot(v, v, from).re
  if (squares > 1e-280 && squares < Infinity) return Math.sqrt(squares)
  const factor = unitScale(largest(v, from))
  const moderate = scale(slice(v, from), real(factor))
  return Math.sqrt(dot(moderate, moderate).re) / factor
}

const rotateParts = (x: Float64Array, y: Float64Array, c: number, s: number): void => {
  for (let i = 0; i < x.length; i++) {
    const first = x[i]!
    const second = y[i]!
    x[i] = c * first + s * second
    y[i] = c * second - s * first
  }
}

/** Replaces x and y by c x + s y and c y - s x, where c and s are the cosine and sine of an angle. */
export const rotate = (x: Vector, y: Vector, c: number, s: number): void => {
  rotateParts(x.re, y.re, c, s)
  if (x.im !== undefined) rotateParts(x.im, y.im!, c, s)
}

/** The sum of `weights[j]` times `vectors[j]`. */
export const combination = (vectors: Matrix, weights: Vector): Vector => {
  const sum = zerosLike(vectors[0]!)
  vectors.forEach((v, j) => addMultiple(sum, at(weights, j), v))
  return sum
}

/** The entries of `v` at these indices, in their order. */
export const picked = (v: Vector, indices: ArrayLike<number>): Vector => {
  const result = zerosLike(v, indices.length)
  for (let k = 0; k < indices.length; k++) {
    result.re[k] = v.re[indices[k]!]!
    if (result.im !== undefined) result.im[k] = v.im![indices[k]!]!
  }
  return result
}

/** The reverse of `picked`: a vector that has `v[k]` at `indices[k]`, and zeros elsewhere. */
export const placed = (v: Vector, indices: ArrayLike<number>, length: number = indices.length): Vector => {
  const result = zerosLike(v, length)
  for (let k = 0; k < indices.length; k++) {
    result.re[indices[k]!] = v.re[k]!
    if (result.im !== undefined) result.im[indices[k]!] = v.im![k]!
  }
  return result
}

/** Entry `index` of each vector. */
export const across = (matrix: Matrix, index: number): Vector => {
  const line = zerosLike(matrix[0]!, matrix.length)
  for (let j = 0; j < matrix.length; j++) {
    line.re[j] = matrix[j]!.re[index]!
    if (line.im !== undefined) line.im[j] = matrix[j]!.im![index]!
  }
  return line
}

/** Turns rows into columns, or columns into rows. */
export const transpose = (matrix: Matrix): Matrix =>
  Array.from({ length: matrix[0]!.re.length }, (_, index) => across(matrix, index))

/** The columns of A*, given those of A; or likewise its rows. */
export const adjoint = (matrix: Matrix): Matrix => transpose(matrix).map(conjugate)

/** The columns of the identity matrix, each of the length and kind of `like`. */
export const identityLike = (like: Vector): Matrix =>
  Array.from(like.re, (_, index) => {
    const column = zerosLike(like)
    column.re[index] = 1
    return column
  })

/** A copy whose largest entry is near 1, and what it was multiplied by. */
export const moderated = (matrix: Matrix): { readonly matrix: Matrix; readonly factor: number } => {
  const factor = unitScale(matrix.reduce((most, v) => Math.max(most, largest(v)), 0))
  return { matrix: matrix.map((v) => scale(copy(v), real(factor))), factor }
}
