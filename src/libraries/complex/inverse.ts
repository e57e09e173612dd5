/**
 * The inverse circular and hyperbolic functions, with C99's branch cuts. Each region of the plane has a form
 * that does not cancel there. The regions are glibc's, so that results round alike.
 */
import { squaresPlus } from "../math/doubleDouble.js"
import { log } from "../math/exponential.js"
import { copysign } from "../math/ieee.js"
import { hypot } from "../math/roots.js"
import { atan2 } from "../math/trigonometric.js"
import { add, type Complex, complex, hasNaN, isFinite, isInfinity, sqrt } from "./arithmetic.js"
import { logModulus } from "./exponential.js"

const { EPSILON } = Number
const HALF_PI = Math.PI / 2

/** The number w = z + √(z² + 1), whose logarithm is asinh z. `size` is log |w|, and `direction` is a multiple of w. */
interface Exponentiated {
  readonly size: number
  readonly direction: Complex
}

/** Describes a w near the unit circle, given `excess`, which is |w|² - 1. */
const nearCircle = (excess: number, re: number, im: number): Exponentiated => ({
  size: Math.log1p(excess) / 2,
  direction: complex(re, im),
})

/** e^asinh(x + iy) in the first quadrant. */
const expOfAsinh = (x: number, y: number): Exponentiated => {
  if (Math.max(x, y) >= 1 / EPSILON) {
    return { size: logModulus(complex(x, y)) + Math.LN2, direction: complex(x, y) }
  }
  if (x >= 0.5 && y < EPSILON / 8) return { size: log(x + hypot(1, x)), direction: complex(hypot(1, x), y) }
  if (y >= 1.5 && x < EPSILON / 8) {
    const root = Math.sqrt((y + 1) * (y - 1))
    return { size: log(y + root), direction: complex(x, root) }
  }
  if (x < 0.5 && y < 1.5) return y === 1 ? levelWithBranchPoint(x) : nearImaginaryAxis(x, y)
  const w = add(sqrt(complex((x - y) * (x + y) + 1, 2 * x * y)), complex(x, y))
  return { size: logModulus(w), direction: w }
}

/** `expOfAsinh` for y = 1 and a small x, beside the branch point at i. */
const levelWithBranchPoint = (x: number): Exponentiated => {
  if (x < EPSILON / 8) return nearCircle(2 * (x + Math.sqrt(x)), Math.sqrt(x), 1)
  const modulus = x * Math.sqrt(4 + x * x)
  const re = Math.sqrt((modulus + x * x) / 2)
  const im = Math.sqrt((modulus - x * x) / 2)
  return nearCircle(x * x + modulus + 2 * (x * re + im), x + re, 1 + im)
}

/** `expOfAsinh` for any other point with x under 0.5 and y under 1.5. */
const nearImaginaryAxis = (x: number, y: number): Exponentiated => {
  if (y < EPSILON) return nearCircle(2 * x * (x + hypot(1, x)), hypot(1, x), y)
  const gap = Math.abs((y + 1) * (y - 1))
  if (x < EPSILON * EPSILON) {
    const root = Math.sqrt(gap)
    return y > 1 ? nearCircle(2 * (gap + y * root), x, root) : nearCircle((2 * x) / root, root, y)
  }
  // |z² + 1|² is gap² + spread, so that |z² + 1| - gap needs no subtraction.
  const spread = x * x * (2 + x * x + 2 * y * y)
  const plusGap = Math.sqrt(gap * gap + spread) + gap
  const lessGap = spread / plusGap
  const re = Math.sqrt(((y > 1 ? lessGap : plusGap) + x * x) / 2)
  const im = (x * y) / re
  return nearCircle(x * x + (y > 1 ? plusGap : lessGap) + 2 * (x * re + y * im), x + re, y + im)
}

/** The inverse hyperbolic sine. Its cuts are on the imaginary axis, beyond ±i. */
export const asinh = (z: Complex): Complex => {
  if (hasNaN(z))
    return complex(isInfinity(z) ? copysign(Infinity, z.re) : z.re + z.im, z.im === 0 ? z.im : NaN)
  const { size, direction } = expOfAsinh(Math.abs(z.re), Math.abs(z.im))
  return complex(copysign(size, z.re), copysign(atan2(direction.im, direction.re), z.im))
}

/** The inverse cosine. Its cuts are on the real axis, beyond ±1. */
export const acos = (z: Complex): Complex => {
  if (hasNaN(z)) return complex(z.re === 0 ? HALF_PI : NaN, isInfinity(z) ? -copysign(Infinity, z.im) : NaN)
  const { size, direction } = expOfAsinh(Math.abs(z.im), Math.abs(z.re))
  return complex(atan2(direction.re, copysign(direction.im, z.re)), -copysign(size, z.im))
}

/** The inverse hyperbolic cosine. Its cut is the real axis below 1. */
export const acosh = (z: Complex): Complex => {
  const { re, im } = acos(z)
  return complex(Math.abs(im), hasNaN(z) ? re : copysign(re, z.im))
}

/** The inverse hyperbolic tangent. Its cuts are on the real axis, beyond ±1. */
export const atanh = (z: Complex): Complex => {
  const { re, im } = z
  if (!isFinite(z)) {
    if (!isInfinity(z) && re !== 0) return complex(NaN, NaN)
    return complex(copysign(0, re), Number.isNaN(im) ? NaN : copysign(HALF_PI, im))
  }
  if (re === 0 && im === 0) return z
  const x = Math.max(Math.abs(re), Math.abs(im))
  const y = Math.min(Math.abs(re), Math.abs(im))
  if (x >= 16 / EPSILON) return complex(realPartOfReciprocal(z), copysign(HALF_PI, im))
  return complex(realPartOfAtanh(z), 0.5 * atan2(2 * im, oneLessSquares(x, y)))
}

/** The real part of 1 / z for a very large z, without overflow. */
const realPartOfReciprocal = ({ re, im }: Complex): number => {
  if (Math.abs(im) <= 1) return 1 / re
  if (Math.abs(re) <= 1) return re / im / im
  const halfModulus = hypot(re / 2, im / 2)
  return re / halfModulus / halfModulus / 4
}

/** log(|1 + z| / |1 - z|) / 2 */
const realPartOfAtanh = ({ re, im }: Complex): number => {
  if (Math.abs(re) === 1 && Math.abs(im) < EPSILON * EPSILON) return 0.5 * re * (Math.LN2 - log(Math.abs(im)))
  const denominator = im * im + (1 - re) * (1 - re)
  const ratio = (im * im + (1 + re) * (1 + re)) / denominator
  return 0.25 * (ratio < 0.5 ? log(ratio) : Math.log1p((4 * re) / denominator))
}

/** 1 - x² - y², where x is the larger. */
const oneLessSquares = (x: number, y: number): number => {
  if (y < EPSILON / 2) return (1 - x) * (1 + x)
  return x < 1 && (x >= 0.75 || y >= 0.5) ? -squaresPlus(x, y, -1).high : (1 - x) * (1 + x) - y * y
}
