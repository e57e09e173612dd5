/** The modified Bessel functions I and K, for an order of at least 0 and an argument over 0. */
import { LARGE, monotonic, saddlePoint } from "./debye.js"
import { powerSeries } from "./elementary.js"

/** The number `size` times exp(`exponent`), which may be beyond the range of doubles. */
export interface Wide {
  readonly size: number
  readonly exponent: number
}

/** The value times exp(shift), as a double. The exponential is applied in halves, so that it cannot overflow alone. */
export const narrow = ({ size, exponent }: Wide, shift = 0): number => {
  const half = Math.exp((exponent + shift) / 2)
  return size * half * half
}

/** exp(-x) I. */
export const scaledI = (nu: number, x: number): Wide => {
  if (Math.hypot(nu, x) < LARGE) return { size: powerSeries(nu, x, 1), exponent: -x }
  const { i, exponent } = monotonic(nu, x)
  return { size: i, exponent }
}

/** The step of the trapezoid rule in `scaledK`. */
const STEP = 0.1

/**
 * exp(x) K. Below Debye's range it is the integral of exp(nu t - x (cosh t - 1)) / 2 over all t, for which the
 * trapezoid rule is exact to rounding.
 */
export const scaledK = (nu: number, x: number): Wide => {
  if (Math.hypot(nu, x) >= LARGE) {
    const { k, exponent } = monotonic(nu, x)
    return { size: k, exponent: -exponent }
  }
  const peak = saddlePoint(nu, x)
  const fall = (t: number): number => 2 * x * Math.sinh(t / 2) * Math.sinh(t / 2)
  const fallAtPeak = fall(peak)
  let sum = 1
  for (const step of [STEP, -STEP])
    for (let k = 1, term = 1; term > 1e-18; k++)
      sum += term = Math.exp(nu * k * step + fallAtPeak - fall(peak + k * step))
  return { size: (sum * STEP) / 2, exponent: nu * peak - fallAtPeak }
}
