/** Quantiles that lib-r-math.js gets wrong far out in a tail, found by inverting its probabilities. */
import { R } from "./rPackage.js"
import { type Law, pointOfTail, smallerTail, symmetricPoint } from "./tails.js"

const normal: Law = {
  logTail: (x, isLower) => R.pnorm(x, 0, 1, isLower, true),
  logDensity: (x) => R.dnorm(x, 0, 1, true),
}

/** Below this logarithm a probability is beyond the range of doubles, for which the package's `qnorm` was not made. */
const LEAST_LOG = -700

/** The quantile of the normal law. */
export const qnorm = (
  p: number,
  mean: number,
  deviation: number,
  isLower: boolean,
  isLog: boolean,
): number => {
  if (!(isLog && p < LEAST_LOG && p > -Infinity && deviation > 0))
    return R.qnorm(p, mean, deviation, isLower, isLog)
  return mean + deviation * symmetricPoint(normal, { log: p, isLower }, Math.sqrt(-2 * p))
}

/** The quantile of the chi-squared law. */
export const qchisq = (p: number, df: number, isLower: boolean, isLog: boolean): number => {
  const tail = smallerTail(p, isLower, isLog)
  if (!(df >= 0) || Number.isNaN(tail.log)) return NaN
  if (tail.log > -Infinity && (df === 0 || df === Infinity)) return df
  const law: Law = {
    logTail: (x, lower) => R.pchisq(x, df, undefined, lower, true),
    logDensity: (x) => R.dchisq(x, df, undefined, true),
  }
  // Wilson and Hilferty's approximation.
  const spread = 2 / (9 * df)
  return pointOfTail(
    law,
    tail,
    df * (1 - spread + R.qnorm(tail.log, 0, Math.sqrt(spread), tail.isLower, true)) ** 3,
  )
}

/** Rounding must not move the quantile of a probability that came from `ppois` to the next count. */
const SLACK = 16 * Number.EPSILON

/** The quantile of the Poisson law: the least count whose lower tail reaches that of `p`. */
export const qpois = (p: number, mean: number, isLower: boolean, isLog: boolean): number => {
  const tail = smallerTail(p, isLower, isLog)
  if (!(mean >= 0 && mean < Infinity) || Number.isNaN(tail.log)) return NaN
  if (mean === 0 || tail.log === -Infinity) return mean === 0 || tail.isLower ? 0 : Infinity
  const reaches = (count: number): boolean => {
    const here = R.ppois(count, mean, isLower, isLog)
    return isLower ? here >= p - SLACK * Math.abs(p) : here <= p + SLACK * Math.abs(p)
  }
  const guess = Math.max(0, Math.round(R.qnorm(tail.log, mean, Math.sqrt(mean), tail.isLower, true))) || 0
  let [low, high] = [guess - 1, guess]
  for (let stride = 1; high < Infinity && !reaches(high); stride *= 2) [low, high] = [high, high + stride]
  for (let stride = 1; low >= 0 && reaches(low); stride *= 2) [low, high] = [Math.max(-1, low - stride), low]
  for (;;) {
    const middle = Math.floor(low / 2 + high / 2)
    if (!(middle > low && middle < high)) return high
    if (reaches(middle)) high = middle
    else low = middle
  }
}
