/** Debye's expansions, which hold where the order or the argument is large. At order 0 they are Hankel's. */
import { cosPi, sinPi } from "./elementary.js"

const TERMS = 20

/** Row k has the coefficients of P, where Debye's polynomial u_k(t) is t^k P(t²). */
const POLYNOMIALS: Array<Float64Array> = [Float64Array.of(1)]

// u_{k+1} = t²(1 - t²) u_k' / 2 + the integral of (1 - 5t²) u_k / 8.
for (let k = 0; k < TERMS; k++) {
  const next = new Float64Array(k + 2)
  POLYNOMIALS[k]!.forEach((coefficient, j) => {
    const power = k + 2 * j
    next[j]! += coefficient * (power / 2 + 1 / (8 * (power + 1)))
    next[j + 1]! -= coefficient * (power / 2 + 5 / (8 * (power + 3)))
  })
  POLYNOMIALS.push(next)
}

/** The sum of P_k(s) / r^k over each residue of k modulo 4, from which the signs of each function follow. */
const sums = (s: number, r: number): readonly [number, number, number, number] => {
  const totals: [number, number, number, number] = [0, 0, 0, 0]
  for (let k = 0, power = 1; k <= TERMS && power > 0; k++, power /= r)
    totals[k & 3]! += power * POLYNOMIALS[k]!.reduceRight((sum, coefficient) => sum * s + coefficient, 0)
  return totals
}

/** The expansions reach full precision once their variable is this large. */
export const LARGE = 40

/** The greatest order at which `oscillating` holds, for an argument over `LARGE`. */
export const highestOrder = (x: number): number => {
  const share = Math.cbrt(120 / x)
  return Math.max(2, share < 1 ? x * Math.sqrt(1 - share * share) : 0)
}

/** J and Y, for an argument over `LARGE` and an order of at most `highestOrder`. */
export const oscillating = (nu: number, x: number): { readonly j: number; readonly y: number } => {
  const w = x * Math.sqrt(((x - nu) / x) * (1 + nu / x))
  const [s0, s1, s2, s3] = sums(-((nu / w) ** 2), w)
  // The phase is x + lead - turns π. Each part is reduced alone, so that x loses no digits.
  const lead = nu * (Math.atan(nu / w) - nu / (w + x))
  const turns = ((nu / 2) % 2) + 0.25
  const cosRest = Math.cos(lead) * cosPi(turns) + Math.sin(lead) * sinPi(turns)
  const sinRest = Math.sin(lead) * cosPi(turns) - Math.cos(lead) * sinPi(turns)
  const cos = Math.cos(x) * cosRest - Math.sin(x) * sinRest
  const sin = Math.sin(x) * cosRest + Math.cos(x) * sinRest
  const size = Math.sqrt(2 / Math.PI) / Math.sqrt(w)
  return { j: size * (cos * (s0 - s2) + sin * (s1 - s3)), y: size * (sin * (s0 - s2) - cos * (s1 - s3)) }
}

/** asinh(nu / x), even where the quotient overflows. */
export const saddlePoint = (nu: number, x: number): number =>
  nu / x < Infinity ? Math.asinh(nu / x) : Math.LN2 + Math.log(nu) - Math.log(x)

/**
 * The modified functions, where hypot(nu, x) is at least `LARGE`. I is `i exp(x + exponent)`, and K is `k exp(-x -
 * exponent)`.
 */
export const monotonic = (
  nu: number,
  x: number,
): { readonly i: number; readonly k: number; readonly exponent: number } => {
  const r = Math.hypot(nu, x)
  const [s0, s1, s2, s3] = sums((nu / r) ** 2, r)
  const size = 1 / (Math.sqrt(2 * Math.PI) * Math.sqrt(r))
  return {
    i: size * (s0 + s1 + s2 + s3),
    k: Math.PI * size * (s0 - s1 + s2 - s3),
    exponent: nu * (nu / (r + x) - saddlePoint(nu, x)),
  }
}
