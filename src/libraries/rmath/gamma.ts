/**
 * The logarithm of the gamma function and its derivatives. lib-r-math.js has them, but it loses digits near the zeros
 * of the logarithm and near the poles of the derivatives, so those places have formulas of their own.
 */
import { R } from "./rPackage.js"
import { cosPi, gammaNearOne, sinPi } from "../bes/elementary.js"

/** log Γ(1 + mu) for |mu| under 0.02, from the even and odd parts of its Taylor series. */
const logGammaNearOne = (mu: number): number => {
  const t = (Math.PI * mu) ** 2
  return (
    t * (1 / 12 + t * (1 / 360 + t * (1 / 5670 + t * (1 / 75_600 + t / 935_550)))) -
    gammaNearOne(mu).slope * mu
  )
}

/** log |Γ(x)|. */
export const logGamma = (x: number): number => {
  if (Math.abs(x - 1) < 0.02) return logGammaNearOne(x - 1)
  if (Math.abs(x - 2) < 0.02) return logGammaNearOne(x - 2) + Math.log1p(x - 2)
  if (x < 0 && x > -Infinity) return Math.log(Math.PI / Math.abs(x * sinPi(x))) - logGamma(-x)
  return R.lgamma(x)
}

const POLYGAMMAS = [R.digamma, R.trigamma, R.tetragamma, R.pentagamma] as const

/** Derivative number `order` of the digamma function, for orders 0 to 3. */
export const polygamma = (order: 0 | 1 | 2 | 3, x: number): number => {
  const regular = POLYGAMMAS[order]
  if (!(x < 1e-3) || Number.isInteger(x) || x === -Infinity) return regular(x)
  // The reflection formula is ψ(x) = ψ(1 - x) - π cot πx. These are π cot πx and its derivatives.
  const c = (Math.PI * cosPi(x)) / sinPi(x)
  const square = c * c + Math.PI ** 2
  const cotangent = [c, -square, 2 * c * square, -2 * square * (2 * c * c + square)][order]!
  return (order % 2 === 0 ? 1 : -1) * regular(1 - x) - cotangent
}
