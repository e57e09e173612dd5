/** Complex arithmetic, with the rules for infinities and NaNs of Annex G of the C99 standard. */
import { copysign, isInfinite, SMALLEST_NORMAL, scaled } from "../math/ieee.js"
import { hypot } from "../math/roots.js"

/** A complex number. */
export interface Complex {
  readonly re: number
  readonly im: number
}

/** Makes a complex number from its parts. */
export const complex = (re: number, im: number): Complex => ({ re, im })

/** Whether both parts are finite. */
export const isFinite = (z: Complex): boolean => Number.isFinite(z.re) && Number.isFinite(z.im)

/** One infinite part makes a number infinite, even if the other is NaN. */
export const isInfinity = (z: Complex): boolean => isInfinite(z.re) || isInfinite(z.im)

/** Whether either part is NaN. */
export const hasNaN = (z: Complex): boolean => Number.isNaN(z.re) || Number.isNaN(z.im)

/** The circular counterpart of an odd hyperbolic function: `-i f(iz)`, by reflection in the diagonal. */
export const circular =
  (f: (z: Complex) => Complex) =>
  (z: Complex): Complex => {
    const { re, im } = f(complex(z.im, z.re))
    return complex(im, re)
  }

/** z + w. */
export const add = (z: Complex, w: Complex): Complex => complex(z.re + w.re, z.im + w.im)

/** z - w. */
export const subtract = (z: Complex, w: Complex): Complex => complex(z.re - w.re, z.im - w.im)

/** The mirror image in the real axis. */
export const conjugate = (z: Complex): Complex => complex(z.re, -z.im)

const times = (factor: number, z: Complex): Complex => complex(factor * z.re, factor * z.im)

const plainProduct = (z: Complex, w: Complex): Complex =>
  complex(z.re * w.re - z.im * w.im, z.re * w.im + z.im * w.re)

/** Whether both parts are NaN, which is what the plain formulas make of most infinite operands. */
const isLost = (z: Complex): boolean => Number.isNaN(z.re) && Number.isNaN(z.im)

/** Replaces an infinite number by a finite one in the same direction, and a NaN part by zero. */
const direction = (z: Complex): Complex => {
  const part = (x: number) => (isInfinity(z) || Number.isNaN(x) ? copysign(isInfinite(x) ? 1 : 0, x) : x)
  return complex(part(z.re), part(z.im))
}

/** z w. Where the plain formula gives NaN for a product that is infinite, the infinity is recovered. */
export const multiply = (z: Complex, w: Complex): Complex => {
  const product = plainProduct(z, w)
  if (!isLost(product)) return product
  const terms = [z.re * w.re, z.im * w.im, z.re * w.im, z.im * w.re]
  return isInfinity(z) || isInfinity(w) || terms.some(isInfinite)
    ? times(Infinity, plainProduct(direction(z), direction(w)))
    : product
}

/** A power of two that keeps a division clear of overflow and underflow (Baudin and Smith). */
const divisionScale = (z: Complex, divisor: number): number => {
  const limit = (Number.MAX_VALUE / 2) * Number.EPSILON
  if (divisor >= Number.MAX_VALUE / 2) return 0.5
  const [re, im] = [Math.abs(z.re), Math.abs(z.im)]
  const isTiny = Math.min(re, im) < SMALLEST_NORMAL && Math.max(re, im, divisor) < limit
  return divisor < Number.EPSILON || isTiny ? 1 / Number.EPSILON : 1
}

/** (a + bi)/(c + di) by Smith's method. */
const smithQuotient = ({ re: a, im: b }: Complex, { re: c, im: d }: Complex): Complex => {
  const isSteep = Math.abs(c) < Math.abs(d)
  const [small, large] = isSteep ? [c, d] : [d, c]
  const ratio = small / large
  const denominator = small * ratio + large
  const reduced = (x: number) => (Math.abs(ratio) > SMALLEST_NORMAL ? x * ratio : small * (x / large))
  return isSteep
    ? complex((reduced(a) + b) / denominator, (reduced(b) - a) / denominator)
    : complex((reduced(b) + a) / denominator, (b - reduced(a)) / denominator)
}

/** The quotient, without overflow on the way. Infinities and zeros are recovered as in {@link multiply}. */
export const divide = (dividend: Complex, divisor: Complex): Complex => {
  const scale = divisionScale(
    dividend,
    Math.abs(divisor.re) < Math.abs(divisor.im) ? Math.abs(divisor.im) : Math.abs(divisor.re),
  )
  const z = times(scale, dividend)
  const w = times(scale, divisor)
  const quotient = smithQuotient(z, w)
  if (!isLost(quotient)) return quotient
  if (w.re === 0 && w.im === 0 && !isLost(z)) return times(copysign(Infinity, w.re), z)
  if (isInfinity(z) && isFinite(w)) return times(Infinity, plainProduct(direction(z), conjugate(w)))
  if (isInfinity(w) && isFinite(z)) return times(0, plainProduct(z, conjugate(direction(w))))
  return quotient
}

/** The square root in the right half-plane. The sign of a zero imaginary part chooses the side of the branch cut. */
export const sqrt = (z: Complex): Complex => {
  const { re, im } = z
  if (isInfinite(im)) return complex(Infinity, im)
  if (re === Infinity) return complex(re, Number.isNaN(im) ? NaN : copysign(0, im))
  if (re === -Infinity) return complex(Number.isNaN(im) ? NaN : 0, copysign(Infinity, im))
  if (hasNaN(z)) return complex(NaN, NaN)

  const size = Math.max(Math.abs(re), Math.abs(im))
  const scale = size > Number.MAX_VALUE / 4 ? -1 : size < 2 * SMALLEST_NORMAL ? 27 : 0
  const x = scaled(Math.abs(re), 2 * scale)
  const y = scaled(Math.abs(im), 2 * scale)
  const larger = scaled(Math.sqrt(0.5 * (hypot(x, y) + x)), -scale)
  const smaller = re === 0 ? larger : 0.5 * (Math.abs(im) / larger)
  return re < 0 ? complex(smaller, copysign(larger, im)) : complex(larger, copysign(smaller, im))
}
