/**
 * `exp`, `log` and `pow`, rounded correctly for nearly every argument. `doubleDouble.ts` says why JavaScript's own will
 * not do. Each uses a table and a short series, in about twice the precision of a double.
 */
import { type DoubleDouble, productError, quotient, sum, sumError } from "./doubleDouble.js"
import * as fixedPoint from "./fixedPoint.js"
import { exponentOf, isInfinite, powerOfTwo, scaled } from "./ieee.js"

// log 2 in two parts, the first so short that its multiples are exact.
const LN2_HIGH = 0.6931471803691238
const LN2_LOW = 1.9082149292705877e-10

/** 2^(index/64) */
const rootOfTwo = fixedPoint.tabulated(64, (index) =>
  fixedPoint.toDoubleDouble(fixedPoint.exp((fixedPoint.log(2n, 1n) * index) / 64n)),
)

/** log(index/128) */
const logOfStep = fixedPoint.tabulated(182, (index) => fixedPoint.toDoubleDouble(fixedPoint.log(index, 128n)))

/** e^(high + low), as 2^(steps/64) * e^r for a small r. */
const expOfSum = (high: number, low: number): number => {
  if (!(high > -746 && high < 710)) return Math.exp(high)
  const steps = Math.round(high * (64 / Math.LN2)) | 0
  const coarse = high - steps * (LN2_HIGH / 64)
  const fine = low - steps * (LN2_LOW / 64)
  const r = coarse + fine
  const series = r * r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720 + r / 5040)))))
  const rest = sumError(coarse, fine, r) + series

  const root = rootOfTwo(steps & 63)
  const linear = root.high * r
  const head = root.high + linear
  const tail =
    sumError(root.high, linear, head) +
    productError(root.high, r, linear) +
    root.low * (1 + r) +
    root.high * rest
  const exponent = steps >> 6
  if (exponent > -1022) return scaled(head + tail, exponent)

  // A subnormal has fewer digits: adding the smallest normal number rounds to them in one step.
  const smallestNormal = powerOfTwo(-1022 - exponent)
  const offset = head < smallestNormal ? smallestNormal : 0
  const lifted = offset + head
  return scaled(lifted + (sumError(offset, head, lifted) + tail) - offset, exponent)
}

/** The logarithm of a positive finite x = 2^exponent * m, where m/step = (1 + s)/(1 - s) for a small s. */
const preciseLog = (x: number): DoubleDouble => {
  let exponent = exponentOf(x)
  let m = scaled(x, -exponent)
  if (m > Math.SQRT2) {
    m /= 2
    exponent++
  }
  const index = Math.round(m * 128) | 0
  const s = quotient({ high: m - index / 128, low: 0 }, sum(m, index / 128))
  const square = s.high * s.high
  const series = s.high * square * (2 / 3 + square * (2 / 5 + square * (2 / 7)))

  const step = logOfStep(index)
  const base = sum(exponent * LN2_HIGH, step.high)
  const head = sum(base.high, 2 * s.high)
  return sum(head.high, base.low + head.low + step.low + 2 * s.low + series + exponent * LN2_LOW)
}

/** C's `exp`. */
export const exp = (x: number): number => expOfSum(x, 0)

/** C's `log`. */
export const log = (x: number): number => (x > 0 && x < Infinity ? preciseLog(x).high : Math.log(x))

/** C's `pow`, which unlike `**` gives 1 for a base of 1 or -1 and an infinite exponent. */
export const pow = (x: number, y: number): number => {
  if (x === 1 || (x === -1 && isInfinite(y))) return 1
  if (x === 0 || !Number.isFinite(x) || !Number.isFinite(y)) return x ** y
  if (x < 0) return !Number.isInteger(y) ? NaN : y % 2 === 0 ? pow(-x, y) : -pow(-x, y)
  if (y === 2) return x * x
  const { high, low } = preciseLog(x)
  const product = y * high
  return expOfSum(product, productError(y, high, product) + y * low)
}
