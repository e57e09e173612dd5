/**
 * The Schur form of a matrix: a triangular matrix with the same eigenvalues. It is found by the QR method with one
 * shift, in complex arithmetic even for a real matrix.
 */
import {
  abs,
  at,
  cis,
  type Complex,
  conj,
  EPSILON,
  type Matrix,
  minus,
  over,
  phase,
  plus,
  put,
  real,
  scaled,
  sizeAt,
  times,
  unitScale,
  type Vector,
} from "../numeric/vectors.js"

/** Anything smaller is about to underflow, and counts as zero. */
const TINY = 1e-290

const squareRoot = (z: Complex): Complex => {
  const major = Math.sqrt((abs(z) + Math.abs(z.re)) / 2)
  if (major === 0) return z
  return z.re >= 0 ? { re: major, im: z.im / (2 * major) } : { re: z.im / (2 * major), im: major }
}

/** The eigenvalue of the 2 by 2 block that ends at `high` which is nearer to its last entry. */
const wilkinsonShift = (t: Matrix, high: number): Complex => {
  const last = at(t[high]!, high)
  const [above, below] = [at(t[high]!, high - 1), at(t[high - 1]!, high)]
  const difference = minus(at(t[high - 1]!, high - 1), last)
  // The block is scaled so that its products do not underflow, since it may be tiny beside the rest of the matrix.
  const factor = unitScale(abs(above) + abs(below) + abs(difference))
  const cross = times(scaled(above, factor), scaled(below, factor))
  const half = scaled(difference, factor / 2)
  const root = squareRoot(plus(times(half, half), cross))
  const gap = times(conj(half), root).re < 0 ? minus(half, root) : plus(half, root)
  return abs(gap) === 0 ? last : minus(last, scaled(over(cross, gap), 1 / factor))
}

/** Replaces (x[i], y[j]) by (c x + s y, c y - conj(s) x). */
const turn = (x: Vector, i: number, y: Vector, j: number, c: number, s: Complex): void => {
  const xRe = x.re[i]!
  const xIm = x.im![i]!
  const yRe = y.re[j]!
  const yIm = y.im![j]!
  x.re[i] = c * xRe + s.re * yRe - s.im * yIm
  x.im![i] = c * xIm + s.re * yIm + s.im * yRe
  y.re[j] = c * yRe - s.re * xRe - s.im * xIm
  y.im![j] = c * yIm - s.re * xIm + s.im * xRe
}

const turnColumns = (x: Vector, y: Vector, to: number, c: number, s: Complex): void => {
  for (let i = 0; i < to; i++) turn(x, i, y, i, c, s)
}

/** One QR step on rows `low` to `high`: the shift makes a bulge below the subdiagonal, and rotations chase it out. */
const sweep = (t: Matrix, q: Matrix, low: number, high: number, shift: Complex): void => {
  for (let k = low; k < high; k++) {
    const first = Math.max(k - 1, low)
    const x = k === low ? minus(at(t[k]!, k), shift) : at(t[first]!, k)
    const y = at(t[first]!, k + 1)
    if (abs(y) === 0) continue
    const ratio = abs(x) / abs(y)
    const sine = 1 / Math.hypot(1, ratio)
    const c = ratio === Infinity ? 1 : ratio * sine
    const s = scaled(times(phase(x), conj(phase(y))), sine)
    for (let j = first; j < t.length; j++) turn(t[j]!, k, t[j]!, k + 1, c, s)
    if (k > low) put(t[first]!, k + 1, real(0))
    turnColumns(t[k]!, t[k + 1]!, Math.min(k + 2, high) + 1, c, conj(s))
    turnColumns(q[k]!, q[k + 1]!, q.length, c, conj(s))
  }
}

/**
 * Whether the entry left of diagonal entry `k` can be taken for zero. It must be small beside its neighbours, and so
 * must the change that dropping it makes to the smaller of their eigenvalues (Ahues and Tisseur).
 */
const isNegligible = (t: Matrix, k: number): boolean => {
  const [below, above] = [sizeAt(t[k - 1]!, k), sizeAt(t[k]!, k - 1)]
  const [before, after] = [at(t[k - 1]!, k - 1), at(t[k]!, k)]
  if (below <= TINY) return true
  if (below > EPSILON * (abs(before) + abs(after))) return false
  const change = below * (above / (abs(minus(before, after)) + Math.sqrt(below) * Math.sqrt(above) + TINY))
  return change <= EPSILON * Math.min(abs(before), abs(after))
}

/** The largest entry in rows and columns `low` to `high`. */
const largestIn = (t: Matrix, low: number, high: number): number => {
  let most = 0
  for (let j = low; j <= high; j++) for (let i = low; i <= high; i++) most = Math.max(most, sizeAt(t[j]!, i))
  return most
}

/** After this many sweeps with no eigenvalue found, an entry need only be small beside the unfinished block. */
const PATIENT_SWEEPS = 30
const MOST_SWEEPS = 300

/**
 * Makes the complex Hessenberg matrix T upper triangular, and keeps Q T Q* as it was. Both are given as their
 * columns, and the largest entry of T is near 1. False means that the method did not converge.
 */
export const triangularise = (t: Matrix, q: Matrix): boolean => {
  for (let high = t.length - 1, sweeps = 0, floor = 0; high > 0; ) {
    let low = high
    while (low > 0 && sizeAt(t[low - 1]!, low) > floor && !isNegligible(t, low)) low--
    if (low > 0) put(t[low - 1]!, low, real(0))
    if (low === high) {
      high--
      sweeps = floor = 0
    } else if (++sweeps > MOST_SWEEPS) return false
    else {
      if (sweeps === PATIENT_SWEEPS) floor = EPSILON * largestIn(t, low, high)
      // An arbitrary shift now and then breaks the cycles that a symmetric spectrum causes.
      const nudge = scaled(cis(sweeps), sweeps % 10 === 0 ? abs(at(t[high - 1]!, high)) : 0)
      sweep(t, q, low, high, plus(wilkinsonShift(t, high), nudge))
    }
  }
  return true
}
