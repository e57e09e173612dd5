/**
 * The Bessel functions J and Y, for an order of at least 0 and an argument over 0.
 *
 * Y is computed at a low order, by a method that suits the argument, and is carried up by its recurrence. J then
 * follows from the ratio of its neighbouring orders and the Wronskian, or from its power series where the argument is
 * small.
 */
import { type Complex, over, plus, real } from "../numeric/vectors.js"
import { highestOrder, LARGE, oscillating } from "./debye.js"
import { gammaNearOne, powerSeries, sinc, sinhc } from "./elementary.js"

/** J and Y at one order and argument. */
export interface Cylindrical {
  readonly j: number
  readonly y: number
}

/** A function at one order and the next. */
type Neighbours = readonly [number, number]

/** Y at mu and mu + 1 by Temme's series, for |mu| ≤ 1/2 and x < 2. */
const temme = (mu: number, x: number): Neighbours => {
  const { even, slope } = gammaNearOne(mu)
  const log = Math.LN2 - Math.log(x)
  const sigma = mu * (log - slope)
  const coupling = (Math.PI ** 2 / 2) * mu * sinc((Math.PI * mu) / 2) ** 2
  let f = (2 / Math.PI) * even * (log - slope) * sinhc(sigma)
  let p = (even * Math.exp(sigma)) / Math.PI
  let q = (even * Math.exp(-sigma)) / Math.PI
  let [lower, upper] = [f + coupling * q, p]
  for (let k = 1, c = 1; Math.abs(c) > 1e-18; k++) {
    f = (k * f + p + q) / (k * k - mu * mu)
    p /= k - mu
    q /= k + mu
    c *= (-x * x) / (4 * k)
    lower += c * (f + coupling * q)
    upper += c * (p - k * (f + coupling * q))
  }
  return [-lower, (-2 * upper) / x]
}

/** A positive multiple of J at nu and nu + 1, by recurrence from an order at which J is negligible. */
const descend = (nu: number, x: number): Neighbours => {
  let [j, next] = [1, 0]
  for (let k = Math.ceil(Math.max(0, x - nu) + 20 + 10 * Math.cbrt(x)); k > 0; k--) {
    const previous = ((2 * (nu + k)) / x) * j - next
    const shrink = Math.abs(previous) > 1e100 ? 1e-100 : 1
    next = j * shrink
    j = previous * shrink
  }
  return [j, next]
}

/** Y at mu and mu + 1 by Steed's method, for x ≥ 2: a continued fraction gives (J' + iY') / (J + iY). */
const steed = (mu: number, x: number): Neighbours => {
  let tail: Complex = real(0)
  for (let k = Math.ceil(10 + 140 / x); k > 0; k--)
    tail = over(real((k - 0.5) ** 2 - mu * mu), plus({ re: 2 * x, im: 2 * k }, tail))
  const [p, q] = [(-0.5 - tail.im) / x, 1 + tail.re / x]
  const [j, next] = descend(mu, x)
  const y = ((p - mu / x) * j + next) / q
  // The Wronskian is q (J² + Y²), which fixes the multiple.
  const multiple = Math.sqrt(2 / (Math.PI * x * q)) / Math.hypot(j, y)
  return [multiple * y, multiple * ((mu / x - p) * y - q * j)]
}

/** Carries Y up by `steps` orders. That direction of the recurrence is stable for Y. It stops at an overflow. */
const ascend = ([y, next]: Neighbours, from: number, steps: number, x: number): Neighbours => {
  for (let k = 1; k <= steps; k++) {
    if (!Number.isFinite(next)) return [-Infinity, -Infinity]
    const following = ((2 * (from + k)) / x) * next - y
    y = next
    next = following
  }
  return [y, next]
}

/** Near x = nu the work grows as the cube root of the order, and rounding x leaves ever fewer digits. */
const MOST_ORDER = 1e12

/** J and Y. Both are NaN where the order is beyond `MOST_ORDER` and the argument is near it. */
export const cylindrical = (nu: number, x: number): Cylindrical => {
  if (x === Infinity) return { j: 0, y: 0 }
  if (x > LARGE && nu <= highestOrder(x)) return oscillating(nu, x)
  if (nu > MOST_ORDER) return nu > 1.001 * x ? { j: 0, y: -Infinity } : { j: NaN, y: NaN }
  const steps = x > LARGE ? Math.ceil(nu + 1 - highestOrder(x)) : Math.round(nu)
  const mu = nu - steps
  const start: Neighbours =
    x > LARGE ? [oscillating(mu, x).y, oscillating(mu + 1, x).y] : x < 2 ? temme(mu, x) : steed(mu, x)
  const [y, yNext] = ascend(start, mu, steps, x)
  if (x < 2) return { j: powerSeries(nu, x, -1), y }
  if (!Number.isFinite(yNext)) return { j: 0, y }
  const [j, jNext] = descend(nu, x)
  const size = Math.hypot(j, jNext)
  return { j: ((2 / (Math.PI * x)) * (j / size)) / ((jNext / size) * y - (j / size) * yNext), y }
}

/** The zero of J with this index, counting from 1. */
export const zeroOfJ = (nu: number, index: number): number => {
  // Debye's phase is nu (tan b - b) - π/4 at x = nu / cos b. For a large index, this guess is McMahon's.
  const wanted = (index - 0.25) * Math.PI
  let w = wanted + (nu * Math.PI) / 2
  for (let round = 0; round < 40 && nu > 0; round++)
    w -= (w - nu * Math.atan(w / nu) - wanted) * (1 + (nu / w) ** 2)
  let x = Math.hypot(nu, w)
  // Newton's method on the phase of J + iY, which is nearly linear in x.
  for (let round = 0; round < 5 && x < Infinity; round++) {
    const { j, y } = cylindrical(nu, x)
    x += Math.atan(j / y) * (Math.PI / 2) * x * (j * j + y * y)
  }
  return x
}
