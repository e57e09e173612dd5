import { isNormal } from "../math/ieee.js"

/** The C avram refuses a weight of zero, though its manual allows one. */
export const isWeight = (weight: number): boolean => isNormal(weight) && weight > 0

export const isProbability = (p: number): boolean => p === 0 || (isWeight(p) && p <= 1)

/** Turns weights into their running totals, scaled down so that the last cannot overflow. */
export const accumulate = (weights: Float64Array): Float64Array => {
  for (let index = 0, total = 0; index < weights.length; index++)
    weights[index] = total += weights[index]! / (2 * weights.length)
  return weights
}

/** The index on which a uniform draw falls. */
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
