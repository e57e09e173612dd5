/** Real and complex vectors. The operands of one operation are all real or all complex. */

export interface Complex {
  readonly re: number
  readonly im: number
}

export interface Vector {
  readonly re: Float64Array
  /** Undefined in a real vector. */
  readonly im: Float64Array | undefined
}

/** A matrix as its rows or as its columns. It is never empty. */
export type Matrix = ReadonlyArray<Vector>

export const EPSILON: number = Number.EPSILON

export const real = (re: number): Complex => ({ re, im: 0 })
export const conj = (z: Complex): Complex => ({ re: z.re, im: -z.im })
export const abs = (z: Complex): number => (z.im === 0 ? Math.abs(z.re) : Math.hypot(z.re, z.im))
export const plus = (z: Complex, w: Complex): Complex => ({ re: z.re + w.re, im: z.im + w.im })
export const minus = (z: Complex, w: Complex): Complex => ({ re: z.re - w.re, im: z.im - w.im })
export const scaled = (z: Complex, factor: number): Complex => ({ re: z.re * factor, im: z.im * factor })
export const cis = (angle: number): Complex => ({ re: Math.cos(angle), im: Math.sin(angle) })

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

export const over = (z: Complex, w: Complex): Complex => {
  const turned = times(z, conj(phase(w)))
  const size = abs(w)
  return { re: turned.re / size, im: turned.im / size }
}

export const zeros = (length: number, isComplex: boolean): Vector => ({
  re: new Float64Array(length),
  im: isComplex ? new Float64Array(length) : undefined,
})

export const realVector = (re: Float64Array): Vector => ({ re, im: undefined })

export const zerosLike = (v: Vector, length: number = v.re.length): Vector =>
  zeros(length, v.im !== undefined)

export const slice = (v: Vector, from = 0, to: number = v.re.length): Vector => ({
  re: v.re.slice(from, to),
  im: v.im?.slice(from, to),
})

export const copy = (v: Vector): Vector => slice(v)

/** A copy, padded with zeros or cut short. */
export const resized = (v: Vector, length: number): Vector => {
  const result = zerosLike(v, length)
  result.re.set(v.re.subarray(0, length))
  result.im?.set(v.im!.subarray(0, length))
  return result
}

export const asComplex = (v: Vector): Vector => ({ re: v.re, im: v.im ?? new Float64Array(v.re.length) })

export const conjugate = (v: Vector): Vector => ({ re: v.re.slice(), im: v.im?.map((x) => -x) })

export const at = (v: Vector, index: number): Complex => ({ re: v.re[index]!, im: v.im?.[index] ?? 0 })

export const put = (v: Vector, index: number, z: Complex): void => {
  v.re[index] = z.re
  if (v.im !== undefined) v.im[index] = z.im
}

export const tabulate = (length: number, isComplex: boolean, entry: (index: number) => Complex): Vector => {
  const v = zeros(length, isComplex)
  for (let index = 0; index < length; index++) put(v, index, entry(index))
  return v
}

/** The sum of conj(x[i]) y[i]. */
export const dot = (x: Vector, y: Vector, from = 0, to: number = x.re.length): Complex => {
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
  else for (let i = 0; i < re.length; i++) put(v, i, times(at(v, i), factor))
  return v
}

/** The largest real or imaginary part in size, or NaN if there is one. */
export const largest = ({ re, im }: Vector, from = 0): number => {
  let most = 0
  for (let i = from; i < re.length; i++) most = Math.max(most, Math.abs(re[i]!))
  return im === undefined ? most : Math.max(most, largest(realVector(im), from))
}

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

/** The sum of `weights[j]` times `vectors[j]`. */
export const combination = (vectors: Matrix, weights: Vector): Vector => {
  const sum = zerosLike(vectors[0]!)
  vectors.forEach((v, j) => addMultiple(sum, at(weights, j), v))
  return sum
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

/** A copy whose largest entry is near 1, and what it was multiplied by. */
export const moderated = (matrix: Matrix): { readonly matrix: Matrix; readonly factor: number } => {
  const factor = unitScale(matrix.reduce((most, v) => Math.max(most, largest(v)), 0))
  return { matrix: matrix.map((v) => scale(copy(v), real(factor))), factor }
}
