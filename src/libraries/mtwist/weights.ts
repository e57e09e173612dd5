/** Weighted draws, which both the `mtwist` functions and their kernels make by a binary search of running totals. */
import { isNormal } from "../math/ieee.js"

/** Whether a double may be a weight. The C avram refuses zero, although its reference manual allows it. */
export const isWeight = (weight: number): boolean => isNormal(weight) && weight > 0

/** Whether a double may be the probability of `bern`. */
export const isProbability = (p: number): boolean => p === 0 || (isWeight(p) && p <= 1)

/** Turns weights into their running totals, scaled down so that the last cannot overflow. */
export const accumulate = (weights: Float64Array): Float64Array => {
  for (let index = 0, total = 0; index < weights.length; index++)
    weights[index] = total += weights[index]! / (2 * weights.length)
  return weights
}

/** The index whose share of the running totals contains a uniform draw from 0 to 1. */
export const indexAt = (totals: Float64Array, uniform: number): number => {
  let low = 0
  let high = totals.length - 1
  const target = uniform * totals[high]!
  while (low < high) {
    const middle = (low + high) >>> 1
    if (totals[middle]! <= target) low = middle + 1
    else high = middle
  }
  return low
}
