/**
 * Decides whether a matrix is singular to working precision.
 *
 * Rounding seldom leaves a pivot that is exactly zero, so the factors alone do not tell. The usual condition number
 * does not tell either, since it depends on the units of the unknowns. What is used here is the condition number in the
 * best units, which is the spectral radius of |A⁻¹| |A| (Bauer). Its reciprocal is about the relative change in the
 * entries that would make A singular.
 */
import { sparseResidual } from "../numeric/residual.js"
import { type Compressed, sizesOfTerms } from "../numeric/sparse.js"
import {
  abs,
  addMultiple,
  at,
  EPSILON,
  phase,
  put,
  real,
  scaled,
  sizeAt,
  tabulate,
  type Vector,
  zerosLike,
} from "../numeric/vectors.js"
import type { Factors } from "./factors.js"

/** A matrix whose condition number is below this is regular beyond doubt, whatever rounding did to its factors. */
const SAFE_CONDITION = 1e9

const MOST_CHANGES_OF_UNITS = 4

/** The largest entry of `v`, when each is measured in its own unit. A NaN is not hidden. */
export const sizeIn = (units: Float64Array, v: Vector): number => {
  let most = 0
  for (let i = 0; i < units.length; i++) most = Math.max(most, sizeAt(v, i) / units[i]!)
  return most
}

/** A vector with entries of about these sizes, which follow no pattern that a matrix is likely to share. */
const irregular = (sizes: Float64Array, isComplex: boolean): Vector =>
  tabulate(sizes.length, isComplex, (i) => real(Math.cos(i * i + 1) * sizes[i]!))

/**
 * Estimates the condition number in the given units u, which is the largest entry of |A⁻¹| |A| u / u. Hager's method
 * does that without the inverse: a solve with A* finds the signs that make one entry large, and a solve with A finds
 * which entry to try next. The solutions also approximate |A⁻¹| |A| u, which is a better choice of units.
 */
const estimate = (
  a: Compressed,
  factors: Factors,
  units: Float64Array,
): { condition: number; betterUnits: Float64Array } => {
  const [n, isComplex] = [units.length, a.values.im !== undefined]
  const terms = sizesOfTerms(a, units, n)
  const betterUnits = units.slice()
  let probe = irregular(
    units.map((unit) => 1 / unit),
    isComplex,
  )
  let condition = 0
  for (let round = 0; round < 2; round++) {
    const signs = factors.solveAdjoint(probe)
    for (let i = 0; i < n; i++) put(signs, i, scaled(phase(at(signs, i)), terms[i]!))
    const image = factors.solve(signs)
    let worst = 0
    for (let i = 0; i < n; i++) {
      betterUnits[i] = Math.max(betterUnits[i]!, abs(at(image, i)))
      condition = Math.max(condition, betterUnits[i]! / units[i]!)
      if (betterUnits[i]! / units[i]! === condition) worst = i
    }
    probe = zerosLike(probe)
    probe.re[worst] = 1 / units[worst]!
  }
  return { condition, betterUnits }
}

/**
 * Whether refinement takes a vector to the solution of A x = 0 that a regular matrix has, which is zero. If A is
 * exactly singular, the part of the vector that lies in its null space stays, however the factors were rounded.
 */
export const refinesToZero = (a: Compressed, factors: Factors, units: Float64Array): boolean => {
  const x = irregular(units, a.values.im !== undefined)
  for (let round = 0; round < 30; round++) {
    addMultiple(x, real(1), factors.solve(sparseResidual(a, x, zerosLike(x))))
    if (sizeIn(units, x) < 1e-8) return true
  }
  return false
}

/** Units for the unknowns, and whether the condition number in them is so small that A is surely regular. */
export interface Units {
  readonly units: Float64Array
  readonly isSurelyRegular: boolean
}

/** Units in which the condition number is within working precision, or undefined if there are none. */
export const regularUnits = (a: Compressed, factors: Factors): Units | undefined => {
  let units: Float64Array = new Float64Array(a.starts.length - 1).fill(1)
  for (let changes = 0; changes <= MOST_CHANGES_OF_UNITS; changes++) {
    const { condition, betterUnits } = estimate(a, factors, units)
    if (condition < 1 / EPSILON)
      return { units, isSurelyRegular: changes === 0 && condition < SAFE_CONDITION }
    units = betterUnits
  }
  return undefined
}
