/**
 * The complex Schur form, by the QR method with one shift. ml-matrix has a real one, but it never ends on some
 * matrices, even the 3 by 3 with 1 below its diagonal and -1 above.
 */
import {
  abs,
  at,
  cis,
  type Complex,
  conj,
  EPSILON,
  largest,
  type Matrix,
  minus,
  over,
  phase,
  plus,
  put,
  real,
  scaled,
  times,
  type Vector,
} from "../numeric/vectors.js"

const squareRoot = (z: Complex): Complex => {
  const major = Math.sqrt((abs(z) + Math.abs(z.re)) / 2)
  if (major === 0) return z
  return z.re >= 0 ? { re: major, im: z.im / (2 * major) } : { re: z.im / (2 * major), im: major }
}

/** The eigenvalue of the 2 by 2 block that ends at `high` which is nearer to its last entry. */
const wilkinsonShift = (t: Matrix, high: number): Complex => {
  const last = at(t[high]!, high)
  const cross = times(at(t[high]!, high - 1), at(t[high - 1]!, high))
  const half = scaled(minus(at(t[high - 1]!, high - 1), last), 0.5)
  const root = squareRoot(plus(times(half, half), cross))
  const gap = times(conj(half), root).re < 0 ? minus(half, root) : plus(half, root)
  return abs(gap) === 0 ? last : minus(last, over(cross, gap))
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

const MOST_SWEEPS = 300

/**
 * Makes the complex Hessenberg matrix T upper triangular, and keeps Q T Q* as it was. Both are given as their
 * columns. False means that the method did not converge.
 */
export const triangularise = (t: Matrix, q: Matrix): boolean => {
  const size = t.reduce((most, column) => Math.max(most, largest(column)), 0)
  for (let high = t.length - 1, sweeps = 0; high > 0; ) {
    // Judging an entry by its neighbours keeps small eigenvalues accurate, but can be too much to ask.
    const floor = sweeps < 30 ? EPSILON * size : size
    const isNegligible = (k: number): boolean =>
      abs(at(t[k - 1]!, k)) <= EPSILON * Math.max(floor, abs(at(t[k - 1]!, k - 1)) + abs(at(t[k]!, k)))
    let low = high
    while (low > 0 && !isNegligible(low)) low--
    if (low > 0) put(t[low - 1]!, low, real(0))
    if (low === high) {
      high--
      sweeps = 0
    } else if (++sweeps > MOST_SWEEPS) return false
    else {
      // An odd shift now and then breaks the cycles that a symmetric spectrum causes.
      const nudge = scaled(cis(sweeps), sweeps % 10 === 0 ? abs(at(t[high - 1]!, high)) : 0)
      sweep(t, q, low, high, plus(wilkinsonShift(t, high), nudge))
    }
  }
  return true
}
