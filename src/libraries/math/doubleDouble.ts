/**
 * Numbers held as the unevaluated sum of two doubles, for about twice the precision.
 *
 * JavaScript's `Math` is only within a unit in the last place, and varies by engine, whereas glibc rounds the
 * elementary functions correctly for nearly every argument. Working to about 68 bits and rounding once gives
 * the same bytes as glibc whenever it does.
 */

/** The number `high + low`, where `low` is too small to change `high` when added. */
export interface DoubleDouble {
  readonly high: number
  readonly low: number
}

/** What was lost in rounding `a + b` to `sum` (Knuth). */
export const sumError = (a: number, b: number, sum: number): number => {
  const bPart = sum - a
  return a - (sum - bPart) + (b - bPart)
}

/** A double rounded to 26 bits, so that the product of two such is exact. */
const upperHalf = (x: number): number => {
  const spread = x * 134_217_729 // 2^27 + 1
  return spread - (spread - x)
}

/** What was lost in rounding `a * b` to `product` (Dekker), barring overflow and underflow. */
export const productError = (a: number, b: number, product: number): number => {
  const aHigh = upperHalf(a)
  const bHigh = upperHalf(b)
  const aLow = a - aHigh
  const bLow = b - bHigh
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow
}

/** The exact sum, whose `high` is the rounded one. */
export const sum = (a: number, b: number): DoubleDouble => {
  const high = a + b
  return { high, low: sumError(a, b, high) }
}

/** `a² + b² + c`, to double precision even where the terms cancel. */
export const squaresPlus = (a: number, b: number, c: number): DoubleDouble => {
  const first = sum(a * a, c)
  const second = sum(first.high, b * b)
  const errors = sum(productError(a, a, a * a), productError(b, b, b * b))
  const total = sum(second.high, errors.high)
  return sum(total.high, total.low + (first.low + second.low + errors.low))
}

/** a / b, by one correction of the quotient of the high parts. */
export const quotient = (a: DoubleDouble, b: DoubleDouble): DoubleDouble => {
  const estimate = a.high / b.high
  const product = estimate * b.high
  const residue = a.high - product - productError(estimate, b.high, product) + a.low - estimate * b.low
  return sum(estimate, residue / b.high)
}

/** The square root, by one step of Newton's method from that of the high part. */
export const squareRoot = ({ high, low }: DoubleDouble): DoubleDouble => {
  if (high === 0) return { high, low }
  const estimate = Math.sqrt(high)
  const square = estimate * estimate
  return sum(estimate, (high - square - productError(estimate, estimate, square) + low) / (2 * estimate))
}

/** The same magnitude with the other sign. */
export const negated = ({ high, low }: DoubleDouble): DoubleDouble => ({ high: -high, low: -low })
