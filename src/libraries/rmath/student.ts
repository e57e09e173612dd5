/** Student's t distribution. lib-r-math.js has one, but it errs by up to 1e-7. */
import { incbet } from "cephes"
import { R } from "./rPackage.js"
import { probabilityOf, smallerTail, symmetricPoint } from "./tails.js"

const { dt, lbeta, pnorm, qnorm } = R

/** Beyond this many degrees of freedom, the incomplete beta function is less accurate than Hill's expansion. */
const MANY = 2000

/** The logarithm of the chance of exceeding x ≥ 0. */
const logTail = (x: number, n: number): number => {
  if (x === Infinity) return -Infinity
  const [a, ratio] = [n / 2, (x / n) * x]
  const logW = ratio < 1e100 ? -Math.log1p(ratio) : Math.log(n) - 2 * Math.log(x)
  const w = Math.exp(logW)
  if (w < 0.5 || (w < 0.98 && a * logW < -20)) {
    // The hypergeometric series of the incomplete beta function, in logarithms, since cephes throws on underflow.
    let sum = 1
    for (let k = 0, term = 1; term > 1e-18 * sum; k++) sum += term *= (w * (a + 0.5 + k)) / (a + 1 + k)
    return a * logW + Math.log1p(-w) / 2 - Math.log(n) - lbeta(a, 0.5) + Math.log(sum)
  }
  if (n > MANY) {
    // Hill's normalising transformation (1970).
    const [y, b] = [-(n - 0.5) * logW, 48 * (n - 0.5) ** 2]
    const correction = (y + 3 - (((0.4 * y + 3.3) * y + 24) * y + 85.5) / (0.8 * y * y + 100 + b)) / b
    return pnorm(Math.sqrt(y) * (1 + (b < 1e100 ? correction : 0)), 0, 1, false, true)
  }
  if (ratio < 1e-100) return -Math.LN2
  return (x > 2 ? Math.log(incbet(a, 0.5, w)) : Math.log1p(-incbet(0.5, a, ratio * w))) - Math.LN2
}

/** The probability of a tail, with `n` degrees of freedom. */
export const pt = (x: number, n: number, isLower: boolean, isLog: boolean): number => {
  if (!(n > 0) || Number.isNaN(x)) return NaN
  if (n === Infinity) return pnorm(x, 0, 1, isLower, isLog)
  return probabilityOf({ log: logTail(Math.abs(x), n), isLower: x < 0 }, isLower, isLog)
}

/** The quantile, with `n` degrees of freedom. */
export const qt = (p: number, n: number, isLower: boolean, isLog: boolean): number => {
  if (!(n > 0)) return NaN
  const tail = smallerTail(p, isLower, isLog)
  const law = {
    logTail: (x: number) => pt(x, n, false, true),
    logDensity: (x: number) => dt(x, n, undefined, true),
  }
  return symmetricPoint(law, tail, qnorm(tail.log, 0, 1, false, true))
}
