/**
 * The singular value decomposition, by Golub and Kahan's method: reflections make the matrix bidiagonal, and then QR
 * steps make it diagonal.
 */
import {
  abs,
  across,
  at,
  conj,
  conjugate,
  type Matrix,
  moderated,
  phase,
  real,
  scale,
  times,
  transpose,
  type Vector,
  zerosLike,
} from "../numeric/vectors.js"
import { splitOffBlock } from "./deflation.js"
import { clearColumn, columnOfQ, eliminate, type Reflection, reflectRows, rotateAway } from "./reflections.js"

/** A is the sum of `values[k] left[k] right[k]*`, with the values in decreasing order. */
export interface Svd {
  readonly values: Float64Array
  readonly left: Matrix
  readonly right: Matrix
}

/** Which singular vectors to find. Those of the other side are left empty, so that rotating them costs nothing. */
type Wanted = { readonly left: boolean; readonly right: boolean }

/** A real matrix B with diagonal `d` and `e` above it, where A = left B right*. The vectors are orthonormal. */
interface Bidiagonal {
  readonly d: Float64Array
  readonly e: Float64Array
  readonly left: Matrix
  readonly right: Matrix
}

const bidiagonalise = (columns: Matrix, wanted: Wanted): Bidiagonal => {
  const n = columns.length
  const onLeft: Array<Reflection> = []
  const onRight: Array<Reflection> = []
  for (let k = 0; k < n; k++) {
    onLeft.push(clearColumn(columns, k, k))
    if (k + 2 >= n) continue
    onRight.push(eliminate(conjugate(across(columns, k)), k + 1))
    reflectRows(onRight[k]!, columns)
  }
  const [d, e] = [new Float64Array(n), new Float64Array(n)]
  const left: Array<Vector> = []
  const right: Array<Vector> = []
  const [row, none] = [zerosLike(columns[0]!, n), zerosLike(columns[0]!, 0)]
  // The vectors take up the phases of the entries, which leaves those real.
  for (let k = 0, rightPhase = real(1); k < n; k++) {
    const diagonal = at(columns[k]!, k)
    const above = k + 1 < n ? at(columns[k + 1]!, k) : real(0)
    const leftPhase = phase(times(diagonal, rightPhase))
    d[k] = abs(diagonal)
    e[k] = abs(above)
    left.push(wanted.left ? scale(columnOfQ(onLeft, columns[0]!, k), leftPhase) : none)
    right.push(wanted.right ? scale(columnOfQ(onRight, row, k), rightPhase) : none)
    rightPhase = phase(times(leftPhase, conj(above)))
  }
  return { d, e, left, right }
}

/** Where the diagonal has a zero, rotates away the entry beside it, which splits the block. */
const splitAtZero = ({ d, e, left, right }: Bidiagonal, zero: number, low: number, high: number): void => {
  const isLast = zero === high
  const [vectors, step, end] = isLast ? [right, -1, low] : [left, 1, high]
  const beyond = (j: number): number => (isLast ? j - 1 : j)
  let bulge = e[beyond(zero)]!
  d[zero] = e[beyond(zero)] = 0
  for (let j = zero + step; ; j += step) {
    const { c, s, r } = rotateAway(vectors[j]!, vectors[zero]!, d[j]!, bulge)
    d[j] = r
    if (j === end) return
    bulge = -s * e[beyond(j)]!
    e[beyond(j)]! *= c
  }
}

/** One implicit QR step on B'B, with Wilkinson's shift. */
const sweep = ({ d, e, left, right }: Bidiagonal, low: number, high: number): void => {
  const upper = d[high - 1]! ** 2 + (high - 1 > low ? e[high - 2]! ** 2 : 0)
  const lower = d[high]! ** 2 + e[high - 1]! ** 2
  const cross = d[high - 1]! * e[high - 1]!
  const half = (upper - lower) / 2
  const shift = lower - cross * (cross / (half + (half < 0 ? -1 : 1) * Math.hypot(half, cross)))
  let y = d[low]! ** 2 - shift
  let z = d[low]! * e[low]!
  for (let k = low; k < high; k++) {
    const first = rotateAway(right[k]!, right[k + 1]!, y, z)
    if (k > low) e[k - 1] = first.r
    const above = first.c * e[k]! - first.s * d[k]!
    const next = first.c * d[k + 1]!
    const { c, s, r } = rotateAway(
      left[k]!,
      left[k + 1]!,
      first.c * d[k]! + first.s * e[k]!,
      first.s * d[k + 1]!,
    )
    d[k] = r
    d[k + 1] = c * next - s * above
    y = c * above + s * next
    z = s * e[k + 1]!
    e[k + 1]! *= c
  }
  e[high - 1] = y
}

const SWEEPS_PER_VALUE = 75

/** In a matrix whose largest entry is near 1, anything smaller counts as zero, so that no square underflows. */
const TINY = 1e-140

/** Rotates until nothing is left above the diagonal. False means that the method did not converge. */
const diagonalise = (b: Bidiagonal): boolean => {
  const { d, e } = b
  for (let high = d.length - 1, sweeps = 0; high > 0; ) {
    const low = splitOffBlock(d, e, high, TINY)
    if (low === high) {
      high--
      continue
    }
    if (sweeps++ > SWEEPS_PER_VALUE * d.length) return false
    const zero = d.subarray(low, high + 1).findLastIndex((x) => Math.abs(x) <= TINY)
    if (zero >= 0) splitAtZero(b, low + zero, low, high)
    else sweep(b, low, high)
  }
  return true
}

/** Decomposes a matrix that has at least as many rows as columns. */
const ofTall = (columns: Matrix, wanted: Wanted): Svd | undefined => {
  const { matrix, factor } = moderated(columns)
  const b = bidiagonalise(matrix, wanted)
  if (!diagonalise(b)) return undefined
  const order = Array.from(b.d.keys()).sort((j, k) => Math.abs(b.d[k]!) - Math.abs(b.d[j]!))
  return {
    values: Float64Array.from(order, (k) => Math.abs(b.d[k]!) / factor),
    left: order.map((k) => scale(b.left[k]!, real(b.d[k]! < 0 ? -1 : 1))),
    right: order.map((k) => b.right[k]!),
  }
}

/** Decomposes the matrix with these rows, or gives undefined if the method does not converge. */
export const svd = (rows: Matrix, { left }: { readonly left: boolean }): Svd | undefined => {
  if (rows.length >= rows[0]!.re.length) return ofTall(transpose(rows), { left, right: true })
  const flipped = ofTall(rows.map(conjugate), { left: true, right: left })
  return flipped && { values: flipped.values, left: flipped.right, right: flipped.left }
}
