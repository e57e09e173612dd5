/** The Bessel functions for any order and argument. Outside its domain, each gives NaN. */
import { cylindrical } from "./cylindrical.js"
import { cosPi, sinPi } from "./elementary.js"
import { narrow, scaledI, scaledK } from "./modified.js"

/** A function of an order and an argument. */
export type Bessel = (nu: number, x: number) => number

const onDomain =
  (f: Bessel): Bessel =>
  (nu, x) =>
    Number.isFinite(nu) && x >= 0 ? f(nu, x) : NaN

/** A product in which a weight of zero wins over an infinity. */
const weighted = (weight: number, value: number): number => (weight === 0 ? 0 : weight * value)

/** J and Y, for a negative order too, by the reflection formulas. */
const jAndY = (nu: number, x: number): { readonly j: number; readonly y: number } => {
  const { j, y } = x === 0 ? { j: nu === 0 ? 1 : 0, y: -Infinity } : cylindrical(Math.abs(nu), x)
  if (nu >= 0) return { j, y }
  return { j: cosPi(nu) * j + weighted(sinPi(nu), y), y: weighted(cosPi(nu), y) - sinPi(nu) * j }
}

/** The Bessel function of the first kind. */
export const besselJ: Bessel = onDomain((nu, x) => jAndY(nu, x).j)
/** The Bessel function of the second kind. */
export const besselY: Bessel = onDomain((nu, x) => jAndY(nu, x).y)

/** K times exp(`power` x). */
const kTimesExp = (power: number): Bessel =>
  onDomain((nu, x) =>
    x === 0 ? Infinity : x === Infinity ? 0 : narrow(scaledK(Math.abs(nu), x), (power - 1) * x),
  )

/** I times exp(`power` x). */
const iTimesExp = (power: number): Bessel =>
  onDomain((nu, x) => {
    if (x === Infinity) return power === 0 ? Infinity : 0
    const i = x === 0 ? Number(nu === 0) : narrow(scaledI(Math.abs(nu), x), (power + 1) * x)
    return nu >= 0 ? i : i - weighted((2 / Math.PI) * sinPi(nu), kTimesExp(power)(nu, x))
  })

/** The modified Bessel function of the first kind. */
export const besselI: Bessel = iTimesExp(0)
/** The modified Bessel function of the second kind. */
export const besselK: Bessel = kTimesExp(0)
/** exp(-x) I, which does not overflow. */
export const scaledBesselI: Bessel = iTimesExp(-1)
/** exp(x) K, which does not underflow. */
export const scaledBesselK: Bessel = kTimesExp(1)

/** log K, which is finite even where K is beyond the range of doubles. */
export const logBesselK: Bessel = onDomain((nu, x) => {
  if (x === 0 || x === Infinity) return x === 0 ? Infinity : -Infinity
  const { size, exponent } = scaledK(Math.abs(nu), x)
  return Math.log(size) + exponent - x
})

/** The spherical function that goes with a cylindrical one. */
export const spherical =
  (f: Bessel): Bessel =>
  (n, x) =>
    x === 0 ? Number(n === 0) : (Math.sqrt(Math.PI / 2) / Math.sqrt(x)) * f(n + 0.5, x)
