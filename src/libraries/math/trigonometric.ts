/**
 * The circular functions and their inverses, rounded correctly for nearly every argument. `doubleDouble.ts` says why
 * JavaScript's own will not do.
 *
 * An angle is reduced to within π/4 of a multiple of π/2. Its sine and cosine then come from a table at steps of 1/64
 * and a short series for what is left, in about twice the precision of a double.
 */
import {
  type DoubleDouble,
  negated,
  productError,
  quotient,
  squareRoot,
  squaresPlus,
  sum,
  sumError,
} from "./doubleDouble.js"
import * as fixedPoint from "./fixedPoint.js"
import { decompose, exponentOf, scaled } from "./ieee.js"

// π/2 in three parts, the first two so short that their multiples up to 2^20 are exact.
const HALF_PI_HIGH = 1.5707963267341256
const HALF_PI_MIDDLE = 6.077100506303966e-11
const HALF_PI_LOW = 2.0222662487959506e-21

/** Below this, sin x, tan x, asin x and atan x all round to x. */
const NEGLIGIBLE = 1e-9

/** Enough places of π for the largest double. */
const LONG_PLACES = 1280n
let longHalfPi: bigint | undefined

/** An angle as a number of right angles, modulo 4, plus a rest of at most half a right angle either way. */
interface Angle {
  readonly quarters: number
  readonly rest: DoubleDouble
}

const reduce = (x: number): Angle => {
  const quarters = Math.round(x * (2 / Math.PI))
  if (Math.abs(quarters) >= 1 << 20) return reduceExactly(x)
  const coarse = sum(x - quarters * HALF_PI_HIGH, -quarters * HALF_PI_MIDDLE)
  // So near to a multiple of π/2, the parts above have too few digits left.
  if (Math.abs(coarse.high) < Math.abs(quarters) * 1e-14) return reduceExactly(x)
  return { quarters: quarters & 3, rest: sum(coarse.high, coarse.low - quarters * HALF_PI_LOW) }
}

/** Reduces an angle with big integers, which is slow but right for any double. */
const reduceExactly = (x: number): Angle => {
  longHalfPi ??= fixedPoint.halfPi(LONG_PLACES)
  const { significand, exponent } = decompose(x)
  const magnitude = significand << (BigInt(exponent) + LONG_PLACES)
  const count = (magnitude + longHalfPi / 2n) / longHalfPi
  const rest = fixedPoint.toDoubleDouble(
    (magnitude - count * longHalfPi) >> (LONG_PLACES - fixedPoint.PLACES),
  )
  return x < 0
    ? { quarters: Number(-count & 3n), rest: negated(rest) }
    : { quarters: Number(count & 3n), rest }
}

/** The sine and cosine of index/64. */
const step = fixedPoint.tabulated(52, (index) => {
  const x = (fixedPoint.ONE * index) / 64n
  return {
    sin: fixedPoint.toDoubleDouble(fixedPoint.sin(x)),
    cos: fixedPoint.toDoubleDouble(fixedPoint.cos(x)),
  }
})

/** The sine of an angle plus `more` right angles. With one more, that is the angle's cosine. */
const sine = ({ quarters, rest }: Angle, more: number): DoubleDouble => {
  const turned = quarters + more
  const isCosine = (turned & 1) === 1
  const restSign = rest.high < 0 ? -1 : 1
  const index = Math.round(restSign * rest.high * 64) | 0
  const r = restSign * rest.high - index / 64
  const rLow = restSign * rest.low
  const square = r * r
  const sinLessR = rLow + r * square * (-1 / 6 + square * (1 / 120 - square / 5040))
  const cosLessOne = square * (-1 / 2 + square * (1 / 24 - square / 720)) - r * rLow

  // f(a + r) = f(a) cos r + f'(a) sin r
  const { sin, cos } = step(index)
  const value = isCosine ? cos : sin
  const slope = isCosine ? -sin.high : cos.high
  const slopeLow = isCosine ? -sin.low : cos.low
  const linear = slope * r
  const head = value.high + linear
  const roundoff =
    sumError(value.high, linear, head) + productError(slope, r, linear) + value.low + slopeLow * r
  const sign = (turned & 2 ? -1 : 1) * (isCosine ? 1 : restSign)
  return sum(sign * head, sign * (roundoff + slope * sinLessR + value.high * cosLessOne))
}

/** C's `sin`. */
export const sin = (x: number): number => {
  if (!Number.isFinite(x)) return x - x
  return Math.abs(x) < NEGLIGIBLE ? x : sine(reduce(x), 0).high
}

/** C's `cos`. */
export const cos = (x: number): number => (Number.isFinite(x) ? sine(reduce(x), 1).high : x - x)

/** C's `tan`. */
export const tan = (x: number): number => {
  if (!Number.isFinite(x)) return x - x
  if (Math.abs(x) < NEGLIGIBLE) return x
  const angle = reduce(x)
  return quotient(sine(angle, 0), sine(angle, 1)).high
}

/** The angle of a point near the unit circle: the estimate of `Math.atan2`, plus the small angle that it misses by. */
const angleOf = (y: DoubleDouble, x: DoubleDouble): number => {
  const estimate = Math.atan2(y.high, x.high)
  const angle = reduce(estimate)
  const sin = sine(angle, 0)
  const cos = sine(angle, 1)
  const left = y.high * cos.high
  const right = x.high * sin.high
  const leftRest = productError(y.high, cos.high, left) + y.high * cos.low + y.low * cos.high
  const rightRest = productError(x.high, sin.high, right) + x.high * sin.low + x.low * sin.high
  return estimate + (left - right + (leftRest - rightRest)) / (x.high * cos.high + y.high * sin.high)
}

const exactly = (high: number): DoubleDouble => ({ high, low: 0 })

/** C's `atan2`. */
export const atan2 = (y: number, x: number): number => {
  if (x === 0 || y === 0 || !Number.isFinite(x) || !Number.isFinite(y)) return Math.atan2(y, x)
  if (x > 0 && Math.abs(y / x) < 1e-20) return y / x
  const scale = -Math.max(exponentOf(x), exponentOf(y))
  return angleOf(exactly(scaled(y, scale)), exactly(scaled(x, scale)))
}

/** C's `atan`. */
export const atan = (x: number): number => atan2(x, 1)

/** √(1 - x²) */
const otherLeg = (x: number): DoubleDouble => squareRoot(negated(squaresPlus(x, 0, -1)))

/** C's `asin`. */
export const asin = (x: number): number =>
  Math.abs(x) > NEGLIGIBLE && Math.abs(x) < 1 ? angleOf(exactly(x), otherLeg(x)) : Math.asin(x)

/** C's `acos`. */
export const acos = (x: number): number => (Math.abs(x) < 1 ? angleOf(otherLeg(x), exactly(x)) : Math.acos(x))
