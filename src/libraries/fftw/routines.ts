/** Fourier and Hartley transforms of any length, divided by √n so that a vector keeps its Euclidean length. */
import { cfft } from "fourier-transform"
import {
  asComplex,
  copy,
  type Matrix,
  real,
  realVector,
  scale,
  transpose,
  type Vector,
} from "../numeric/vectors.js"

/** An unscaled forward transform, in place. With its arguments exchanged, it is the backward one. */
type Plan = (re: Float64Array, im: Float64Array) => void

/** Multiplies the first `count` numbers of one complex array by those of another. */
const multiply = (
  re: Float64Array,
  im: Float64Array,
  byRe: Float64Array,
  byIm: Float64Array,
  count: number,
): void => {
  for (let k = 0; k < count; k++) {
    const product = re[k]! * byRe[k]! - im[k]! * byIm[k]!
    im[k] = re[k]! * byIm[k]! + im[k]! * byRe[k]!
    re[k] = product
  }
}

/**
 * The package transforms only lengths that are powers of two. Since 2jk = j² + k² - (k - j)², a transform of any length
 * is a convolution with the chirp exp(iπk²/n), and that can be padded to such a length (Bluestein's method).
 */
const bluestein = (n: number): Plan => {
  const size = 2 ** Math.ceil(Math.log2(2 * n - 2))
  const [chirpRe, chirpIm] = [new Float64Array(n), new Float64Array(n)]
  const [filterRe, filterIm] = [new Float64Array(size), new Float64Array(size)]
  // The square is kept modulo 2n, so that the angle stays small and exact.
  for (let k = 0, square = 0; k < n; square = (square + 2 * k++ + 1) % (2 * n)) {
    chirpRe[k] = Math.cos((Math.PI * square) / n)
    chirpIm[k] = -Math.sin((Math.PI * square) / n)
    filterRe[k] = filterRe[(size - k) % size] = chirpRe[k]! / size
    filterIm[k] = filterIm[(size - k) % size] = -chirpIm[k]! / size
  }
  cfft(filterRe, filterIm)
  const [workRe, workIm] = [new Float64Array(size), new Float64Array(size)]
  return (re, im) => {
    workRe.fill(0, n).set(re)
    workIm.fill(0, n).set(im)
    multiply(workRe, workIm, chirpRe, chirpIm, n)
    cfft(workRe, workIm)
    multiply(workRe, workIm, filterRe, filterIm, size)
    cfft(workIm, workRe)
    multiply(workRe, workIm, chirpRe, chirpIm, n)
    re.set(workRe.subarray(0, n))
    im.set(workIm.subarray(0, n))
  }
}

/** The Fourier transform, its inverse, or the Hartley transform, which takes real numbers to real numbers. */
export type Kind = "forward" | "backward" | "hartley"

const transformRows = (rows: Matrix, kind: Kind): Matrix => {
  const n = rows[0]!.re.length
  if (n === 1) return rows
  const plan = (n & (n - 1)) === 0 ? cfft : bluestein(n)
  return rows.map((row): Vector => {
    const { re, im } = asComplex(copy(row))
    if (kind === "backward") plan(im!, re)
    else plan(re, im!)
    return scale(
      kind === "hartley" ? realVector(re.map((x, k) => x - im![k]!)) : { re, im },
      real(1 / Math.sqrt(n)),
    )
  })
}

/** Transforms the rows, and then the columns. */
const transform = (rows: Matrix, kind: Kind): Matrix => {
  const byRows = transformRows(rows, kind)
  return rows.length === 1 ? byRows : transpose(transformRows(transpose(byRows), kind))
}

/** Gives the routines to `Routines.make` and to worker threads. */
export const open = (): { readonly transform: typeof transform } => ({ transform })
