/** C's `hypot` and `cbrt`, computed by glibc's methods so that they round as glibc does. */
import { copysign, exponentOf, isInfinite, scaled } from "./ieee.js"

/** √(x² + y²) with Borges's correction, as in glibc. */
export const hypot = (x: number, y: number): number => {
  if (isInfinite(x) || isInfinite(y)) return Infinity
  if (Number.isNaN(x) || Number.isNaN(y)) return x + y
  const larger = Math.max(Math.abs(x), Math.abs(y))
  if (larger === 0) return 0
  const exponent = exponentOf(larger)
  const a = scaled(larger, -exponent)
  const b = scaled(Math.min(Math.abs(x), Math.abs(y)), -exponent)
  const estimate = Math.sqrt(a * a + b * b)
  const isNearDiagonal = estimate <= 2 * b
  const delta = estimate - (isNearDiagonal ? b : a)
  const excess = isNearDiagonal
    ? a * (2 * delta - a) + (delta - 2 * (a - b)) * delta
    : 2 * delta * (a - 2 * b) + ((4 * delta - b) * b + delta * delta)
  return scaled(estimate - excess / (2 * estimate), exponent)
}

/** A polynomial near to the cube root between 1/2 and 1, the highest power first. */
const CUBE_ROOT_ESTIMATE = [
  -0.14526389938548637, 0.7849323449766392, -1.8346927748361308, 2.4469312256353444, -2.114994941673713,
  1.508191937815849, 0.35489576504391984,
]

const CBRT_2 = 1.2599210498948732
const CBRT_4 = 1.5874010519681996

/** The cube roots of 2^-2 to 2^2. */
const CUBE_ROOTS_OF_TWO = [1 / CBRT_4, 1 / CBRT_2, 1, CBRT_2, CBRT_4]

/** One step of Halley's method from glibc's estimate, which errs as glibc does, by up to four last places. */
export const cbrt = (x: number): number => {
  if (x === 0 || !Number.isFinite(x)) return x
  const exponent = exponentOf(x) + 1
  const m = scaled(Math.abs(x), -exponent)
  const estimate = CUBE_ROOT_ESTIMATE.reduce((total, coefficient) => total * m + coefficient)
  const cube = estimate * estimate * estimate
  const root = ((estimate * (cube + 2 * m)) / (2 * cube + m)) * CUBE_ROOTS_OF_TWO[2 + (exponent % 3)]!
  return scaled(copysign(root, x), Math.trunc(exponent / 3))
}
