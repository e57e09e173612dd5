/**
 * The complex exponential, logarithm and hyperbolic functions, with the special values of Annex G of the C99 standard.
 *
 * For an `im` that is not finite, `im - im` is a NaN with the sign that C would give it.
 */
import { squaresPlus } from "../math/doubleDouble.js"
import * as real from "../math/exponential.js"
import * as hyperbolic from "../math/hyperbolic.js"
import { copysign, isInfinite, SMALLEST_NORMAL, scaled } from "../math/ieee.js"
import { hypot } from "../math/roots.js"
import { atan2, cos, sin } from "../math/trigonometric.js"
import { type Complex, complex, hasNaN, isInfinity, multiply } from "./arithmetic.js"

/** The largest whole number whose exponential is finite. */
const MAX_EXPONENT = 709

/** `factor * e^x`, which can be finite where e^x is not. Zero stays zero. */
const timesExp = (factor: number, x: number): number => {
  if (x <= MAX_EXPONENT) return factor * real.exp(x)
  if (x > 3 * MAX_EXPONENT) return factor === 0 ? factor : factor * Infinity
  return timesExp(factor * real.exp(MAX_EXPONENT), x - MAX_EXPONENT)
}

const timesHalfExp = (factor: number, x: number): number =>
  timesExp(factor * (real.exp(MAX_EXPONENT) / 2), x - MAX_EXPONENT)

const timesSinh = (factor: number, x: number): number =>
  Math.abs(x) > MAX_EXPONENT ? timesHalfExp(factor * Math.sign(x), Math.abs(x)) : factor * hyperbolic.sinh(x)

const timesCosh = (factor: number, x: number): number =>
  Math.abs(x) > MAX_EXPONENT ? timesHalfExp(factor, Math.abs(x)) : factor * hyperbolic.cosh(x)

/** The result for an argument whose real part is NaN. On the real axis its imaginary part is still known to be zero. */
const ofUnknownReal = (im: number): Complex => complex(NaN, im === 0 ? im : NaN)

/** e^z. */
export const exp = ({ re, im }: Complex): Complex => {
  if (Number.isNaN(re)) return ofUnknownReal(im)
  if (Number.isFinite(im)) return complex(timesExp(cos(im), re), timesExp(sin(im), re))
  if (re === -Infinity) return complex(0, copysign(0, im))
  return re === Infinity ? complex(re, im - im) : complex(NaN, NaN)
}

/** The hyperbolic sine. */
export const sinh = ({ re, im }: Complex): Complex => {
  if (Number.isNaN(re)) return ofUnknownReal(im)
  if (Number.isFinite(im)) return complex(timesSinh(cos(im), re), timesCosh(sin(im), re))
  if (re === 0) return complex(re, im - im)
  return isInfinite(re) ? complex(Infinity, im - im) : complex(NaN, NaN)
}

/** The hyperbolic cosine. */
export const cosh = ({ re, im }: Complex): Complex => {
  if (Number.isNaN(re)) return ofUnknownReal(im)
  if (Number.isFinite(im)) return complex(timesCosh(cos(im), re), timesSinh(sin(im), re))
  return isInfinite(re) ? complex(Infinity, im - im) : complex(im - im, re === 0 ? 0 : NaN)
}

/** The hyperbolic tangent, in Kahan's form, which does not cancel near the poles. */
export const tanh = ({ re, im }: Complex): Complex => {
  if (Number.isNaN(re)) return im === 0 ? complex(re, im) : complex(NaN, NaN)
  if (!Number.isFinite(im)) {
    return isInfinite(re) ? complex(Math.sign(re), copysign(0, im)) : complex(re === 0 ? re : NaN, NaN)
  }
  const sine = sin(im)
  const cosine = cos(im)
  const limit = MAX_EXPONENT >> 1
  if (Math.abs(re) > limit) {
    const decayed = (4 * sine * cosine) / real.exp(2 * limit) / real.exp(2 * (Math.abs(re) - limit))
    return complex(Math.sign(re), decayed)
  }
  const sinhRe = hyperbolic.sinh(re)
  const denominator = sinhRe * sinhRe + cosine * cosine
  return complex((sinhRe * hyperbolic.cosh(re)) / denominator, (sine * cosine) / denominator)
}

/** log |z|, accurate near the unit circle and at both ends of the range. */
export const logModulus = ({ re, im }: Complex): number => {
  const x = Math.max(Math.abs(re), Math.abs(im))
  const y = Math.min(Math.abs(re), Math.abs(im))
  if (x === 1 || (x > 1 && x < 2 && y < 1) || (x < 1 && x >= 0.5 && y < Number.EPSILON / 2)) {
    return Math.log1p((x - 1) * (x + 1) + y * y) / 2
  }
  if (x < 1 && x * x + y * y >= 0.5) return Math.log1p(squaresPlus(x, y, -1).high) / 2
  const scale = x > Number.MAX_VALUE / 2 ? -1 : x < SMALLEST_NORMAL ? 53 : 0
  return real.log(hypot(scaled(x, scale), scaled(y, scale))) - scale * Math.LN2
}

/** The principal logarithm, whose branch cut is the negative real axis. */
export const log = (z: Complex): Complex =>
  hasNaN(z) ? complex(isInfinity(z) ? Infinity : NaN, NaN) : complex(logModulus(z), atan2(z.im, z.re))

/** z^w, as exp(w log z). */
export const pow = (z: Complex, w: Complex): Complex => exp(multiply(w, log(z)))
