/** The sum of a series from its first terms, by Levin's u-transform. */

export interface Estimate {
  readonly sum: number
  /** How much the last term changed the sum. */
  readonly truncation: number
  /** How far rounding in the terms can move it. */
  readonly rounding: number
}

/** A transform of a higher order has nothing left but rounding error. */
const MOST_ORDER = 30

/** Models the remainder after term n as (n + 1) a_n times a polynomial in 1 / (n + 1), and eliminates that. */
const transform = (
  terms: Float64Array,
  sums: Float64Array,
  last: number,
): { sum: number; rounding: number } => {
  const order = Math.min(last, MOST_ORDER)
  const first = last - order
  const weights = new Float64Array(order + 1)
  for (let j = 0, binomial = 1; j <= order; binomial *= (j - order) / ++j)
    weights[j] = binomial * ((first + j + 1) / (last + 1)) ** (order - 2) * (terms[last]! / terms[first + j]!)
  const total = weights.reduce((sum, weight) => sum + weight, 0)
  const sum =
    sums[last]! + weights.reduce((so, weight, j) => so + weight * (sums[first + j]! - sums[last]!), 0) / total
  const spread = weights.reduce(
    (so, weight, j) =>
      so + Math.abs(weight) * (Math.abs(sums[first + j]!) + Math.abs(sums[first + j]! - sum)),
    0,
  )
  return { sum, rounding: ((Number.EPSILON / 2) * spread) / Math.abs(total) }
}

export const errorOf = ({ truncation, rounding }: Estimate): number => Math.max(truncation, rounding)

/** The best of the transforms of ever more terms. It yields after each, since a series can be long. */
export function* accelerate(series: Float64Array): Generator<undefined, Estimate, void> {
  // The model divides by each term, and a zero says nothing about the remainder.
  const terms = series.filter((term) => term !== 0)
  let partial = 0
  const sums = terms.map((term) => (partial += term))
  if (!Number.isFinite(partial)) return { sum: partial, truncation: Infinity, rounding: Infinity }
  let best: Estimate = { sum: partial, truncation: terms.length === 0 ? 0 : Infinity, rounding: 0 }
  let [previous, previousChange] = [0, Infinity]
  for (let last = 0; last < terms.length; last++) {
    const transformed = transform(terms, sums, last)
    const { sum, rounding } = Number.isFinite(transformed.rounding)
      ? transformed
      : { sum: sums[last]!, rounding: 0 }
    const change = Math.abs(sum - previous)
    // Two transforms can agree by chance, so the change before counts for something too.
    const estimate = { sum, truncation: Math.max(change, last < 2 ? 0 : previousChange / 1000), rounding }
    // Later terms can show that the earlier ones only seemed to settle.
    const refutes =
      Math.abs(sum - best.sum) > 100 * (Math.max(errorOf(estimate), previousChange) + errorOf(best))
    if (last < 3 || refutes || errorOf(estimate) < errorOf(best)) best = estimate
    previous = sum
    previousChange = change
    yield
  }
  return best
}
