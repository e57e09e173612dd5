/** Functions of lib-r-math.js, corrected for the operands at which they lose a value that R or the mathematics has. */
import { R } from "./rPackage.js"

/** As in R, a count that is whole but for rounding, such as 0.07 * 100, is taken to be whole. */
export const dpois = (x: number, mean: number, isLog: boolean): number => {
  const count = Math.round(x)
  return R.dpois(x > 0 && Math.abs(x - count) <= 1e-7 * Math.max(1, x) ? count : x, mean, isLog)
}

/** The package's exponential can underflow before it is divided by a small deviation. */
export const dnorm = (x: number, mean: number, deviation: number, isLog: boolean): number =>
  !isLog && Math.abs(x - mean) > 37 * deviation && deviation > 0
    ? Math.exp(R.dnorm(x, mean, deviation, true))
    : R.dnorm(x, mean, deviation, isLog)

/** An infinite x lies beyond the whole law, even if the deviation is infinite too. */
export const pnorm = (x: number, mean: number, deviation: number, isLower: boolean, isLog: boolean): number =>
  R.pnorm(x, mean, deviation === Infinity && !Number.isFinite(x - mean) ? 1 : deviation, isLower, isLog)

/** The log-normal law, by way of {@link pnorm}. */
export const plnorm = (
  x: number,
  mean: number,
  deviation: number,
  isLower: boolean,
  isLog: boolean,
): number =>
  x > 0 ? pnorm(Math.log(x), mean, deviation, isLower, isLog) : R.plnorm(x, mean, deviation, isLower, isLog)

/** With infinitely many degrees of freedom, all of the law lies beyond any finite x. */
export const pchisq = (x: number, df: number, isLower: boolean, isLog: boolean): number =>
  df === Infinity && x < Infinity
    ? R.pchisq(0, 1, undefined, isLower, isLog)
    : R.pchisq(x, df, undefined, isLower, isLog)

/** The logarithm of a probability near 1 comes from the other tail, which keeps its digits. */
export const punif = (x: number, low: number, high: number, isLower: boolean, isLog: boolean): number => {
  const other = R.punif(x, low, high, !isLower, false)
  return isLog && other > 0 && other < 0.5 ? Math.log1p(-other) : R.punif(x, low, high, isLower, isLog)
}
