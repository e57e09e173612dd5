/**
 * The hyperbolic functions and their inverses. glibc does not round these correctly, so matching its bytes means making
 * the same errors. They use the same identities over the same ranges as glibc, which took them from Sun's fdlibm.
 */
import { exp, log } from "./exponential.js"
import { copysign } from "./ieee.js"

/** Beyond this, e^-x is lost beside e^x. */
const LARGE = 22

/** Beyond this, 1 is lost beside x². */
const HUGE = 1 << 28

/** e^x / 2, which is finite a little further than e^x is. */
const halfExp = (x: number): number => {
  if (x < 709.7822265625) return 0.5 * exp(x)
  const root = exp(0.5 * x)
  return 0.5 * root * root
}

/** C's `sinh`. */
export const sinh = (x: number): number => {
  const size = Math.abs(x)
  if (size < 1 / HUGE) return x
  if (size >= LARGE) return copysign(halfExp(size), x)
  const t = Math.expm1(size)
  return copysign(0.5 * (size < 1 ? 2 * t - (t * t) / (t + 1) : t + t / (t + 1)), x)
}

/** C's `cosh`. */
export const cosh = (x: number): number => {
  const size = Math.abs(x)
  if (size >= LARGE) return halfExp(size)
  if (size < Math.LN2 / 2) {
    const t = Math.expm1(size)
    return 1 + (t * t) / (2 * (1 + t))
  }
  const t = exp(size)
  return 0.5 * t + 0.5 / t
}

/** C's `tanh`. */
export const tanh = (x: number): number => {
  const size = Math.abs(x)
  if (size >= LARGE) return Math.sign(x)
  if (size >= 1) return copysign(1 - 2 / (Math.expm1(2 * size) + 2), x)
  const t = Math.expm1(-2 * size)
  return copysign(t / (t + 2), x)
}

/** C's `asinh`. */
export const asinh = (x: number): number => {
  const size = Math.abs(x)
  if (size < 1 / HUGE) return x
  if (size > HUGE) return copysign(log(size) + Math.LN2, x)
  const root = Math.sqrt(x * x + 1)
  return copysign(size > 2 ? log(2 * size + 1 / (root + size)) : Math.log1p(size + (x * x) / (1 + root)), x)
}

/** C's `acosh`. */
export const acosh = (x: number): number => {
  if (x < 1) return NaN
  if (x >= HUGE) return log(x) + Math.LN2
  if (x > 2) return log(2 * x - 1 / (x + Math.sqrt(x * x - 1)))
  const t = x - 1
  return Math.log1p(t + Math.sqrt(2 * t + t * t))
}

/** C's `atanh`. */
export const atanh = (x: number): number => {
  const size = Math.abs(x)
  if (size < 1 / HUGE) return x
  if (size > 1) return NaN
  const twice = 2 * size
  return copysign(0.5 * Math.log1p(size < 0.5 ? twice + (twice * size) / (1 - size) : twice / (1 - size)), x)
}
