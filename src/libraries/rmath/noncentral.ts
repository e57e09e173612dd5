/**
 * The non-central chi-squared law, as a Poisson mixture of central ones. lib-r-math.js has it, but loses the tails,
 * and can search for hours when lambda is large.
 */
import { R } from "./rPackage.js"
import { type Law, pointOfTail, probabilityOf, smallerTail } from "./tails.js"

const { dchisq, dpois, pchisq } = R

/** Beyond this, doubles cannot count the mixture's terms. */
const MOST_LAMBDA = 1e15

const MOST_TERMS = 200

/**
 * How far apart the summed terms may be. Near this index the terms form a smooth bell that is so wide that every
 * stride-th term, times the stride, has the same sum to rounding.
 */
const strideAt = (index: number): number => Math.max(1, Math.floor(Math.sqrt(index) / 3))

/**
 * The logarithm of a Poisson mixture. `central` gives the logarithm of the mixed quantity for a central law. The
 * largest term is found by bisection, and the sum goes outwards from it.
 */
const mixture = (x: number, df: number, lambda: number, central: (df: number) => number): number => {
  const term = (index: number): number => dpois(index, lambda / 2, true) + central(df + 2 * index)
  let [peak, beyond] = [0, Math.ceil(Math.min(MOST_LAMBDA, Math.max(lambda, Math.sqrt(lambda * x)))) + 1]
  while (beyond - peak > strideAt(peak)) {
    const middle = Math.floor((peak + beyond) / 2)
    if (term(middle) > term(middle - strideAt(middle))) peak = middle
    else beyond = middle
  }
  const [top, stride] = [term(peak), strideAt(peak)]
  if (!(Math.abs(top) < 1e15)) return top
  let sum = 1
  for (const step of [stride, -stride])
    for (let k = 1, share = 1; k <= MOST_TERMS && peak + k * step >= 0 && share > 1e-18 * sum; k++)
      sum += share = Math.exp(term(peak + k * step) - top)
  return top + Math.log(sum * stride)
}

const lawOf = (df: number, lambda: number): Law | undefined =>
  df >= 0 && df < Infinity && lambda >= 0 && lambda <= MOST_LAMBDA
    ? {
        logDensity: (x) => mixture(x, df, lambda, (n) => dchisq(x, n, undefined, true)),
        logTail: (x, isLower) =>
          Math.min(
            0,
            mixture(x, df, lambda, (n) => pchisq(x, n, undefined, isLower, true)),
          ),
      }
    : undefined

/** The density. */
export const dnchisq = (x: number, df: number, lambda: number, isLog: boolean): number => {
  const law = lawOf(df, lambda)
  if (law === undefined || Number.isNaN(x)) return NaN
  const log = x < 0 || x === Infinity ? -Infinity : law.logDensity(x)
  return isLog ? log : Math.exp(log)
}

/** The probability of a tail. */
export const pnchisq = (x: number, df: number, lambda: number, isLower: boolean, isLog: boolean): number => {
  const law = lawOf(df, lambda)
  if (law === undefined || Number.isNaN(x)) return NaN
  // With no degrees of freedom, the mixture's first term is all at 0.
  if (x === 0 && df === 0) return probabilityOf({ log: -lambda / 2, isLower: true }, isLower, isLog)
  const isBelow = x < df + lambda
  const log = x <= 0 || x === Infinity ? -Infinity : law.logTail(x, isBelow)
  return probabilityOf({ log, isLower: isBelow }, isLower, isLog)
}

/** The quantile. */
export const qnchisq = (p: number, df: number, lambda: number, isLower: boolean, isLog: boolean): number => {
  const law = lawOf(df, lambda)
  return law === undefined ? NaN : pointOfTail(law, smallerTail(p, isLower, isLog), df + lambda)
}
