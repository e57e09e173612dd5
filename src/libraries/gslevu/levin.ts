/**
 * The sum of a series from its first terms, by Levin's u-transform.
 *
 * The transform models the remainder after term n as n aₙ times a polynomial in 1/n, and eliminates that from a few
 * partial sums. Late in a slowly converging series, neighbouring sums differ so little that rounding swamps the result.
 * So the sums are also taken at geometrically spaced places, as in Sidi's d-transformation, which stays stable.
 */
import { inStrides, type Work } from "../../tree/work.js"

/** A sum, and two estimates of its error. */
export interface Estimate {
  readonly sum: number
  /** How far the sum is from those of the transforms of neighbouring orders. */
  readonly truncation: number
  /** How far rounding in the partial sums can move it. */
  readonly rounding: number
}

/** The larger of an estimate's two errors. */
export const errorOf = ({ truncation, rounding }: Estimate): number => Math.max(truncation, rounding)

/** The terms that are not zero, and their partial sums. */
interface Series {
  readonly terms: Float64Array
  readonly sums: Float64Array
}

/** A transform of a higher order has nothing left but rounding error. */
const MOST_ORDER = 30

/** The count of terms that comes before this one in a geometric sample. */
const fewerThan = (count: number): number => Math.floor(0.75 * count)

/** The last few counts of terms up to `count`, going backwards. */
const neighbouring = (count: number): Array<number> =>
  Array.from({ length: Math.min(count, MOST_ORDER + 1) }, (_, k) => count - k)

/** Geometrically spaced counts, going backwards for as long as the terms there keep their sign and grow. */
const geometric = ({ terms }: Series, count: number): Array<number> => {
  const counts = [count]
  for (let n = fewerThan(count); n > 0 && counts.length <= MOST_ORDER; n = fewerThan(n)) {
    if (!(terms[n - 1]! / terms[counts.at(-1)! - 1]! > 1 && terms[n - 1]! / terms[n]! > 0)) break
    counts.push(n)
  }
  return counts
}

/** The transform of the partial sums of these many terms. It is a ratio of divided differences in 1/n. */
const transform = ({ terms, sums }: Series, counts: ReadonlyArray<number>): Omit<Estimate, "truncation"> => {
  const first = counts[0]!
  const weights = counts.map((n) =>
    counts.reduce(
      (weight, m) => (m === n ? weight : (weight * n * m) / (first * (m - n))),
      terms[first - 1]! / terms[n - 1]! / n,
    ),
  )
  const weighted = (value: (sum: number, weight: number) => number): number =>
    counts.reduce((total, n, j) => total + value(sums[n - 1]!, weights[j]!), 0)
  const total = weighted((_, weight) => weight)
  // Measuring from the sum of greatest weight keeps the differences small where they count most.
  const heaviest = weights.reduce(
    (best, weight, j) => (Math.abs(weight) > Math.abs(weights[best]!) ? j : best),
    0,
  )
  const base = sums[counts[heaviest]! - 1]!
  const sum = base + weighted((partial, weight) => weight * (partial - base)) / total
  const spread = weighted(
    (partial, weight) => Math.abs(weight) * (Math.abs(partial) + Math.abs(partial - sum)),
  )
  return { sum, rounding: ((Number.EPSILON / 2) * spread) / Math.abs(total) }
}

/** The best of the transforms that use the first one, two, three and so on of these counts of terms. */
const bestOrder = (series: Series, counts: ReadonlyArray<number>): Estimate => {
  const count = counts[0]!
  const transforms = counts
    .map((_, k) => transform(series, counts.slice(0, k + 1)))
    .filter(({ rounding }) => Number.isFinite(rounding))
  const changes = transforms.map(({ sum }, k) =>
    Math.abs(k === 0 ? count * series.terms[count - 1]! : sum - transforms[k - 1]!.sum),
  )
  let best: Estimate = { sum: series.sums[count - 1]!, truncation: Infinity, rounding: 0 }
  for (const [k, candidate] of transforms.entries()) {
    // Two transforms can agree by chance, so a third has a say: the next, or for the last the one before.
    const third = changes[k + 1] ?? (changes[k - 1] ?? 0) / 100
    const estimate = { ...candidate, truncation: Math.max(changes[k]!, third) }
    if (errorOf(estimate) < errorOf(best)) best = estimate
    // Once errors in the terms take over, higher orders settle again, but near the partial sum.
    const isUnstable = count > MOST_ORDER && estimate.rounding > 1e4 * transforms[0]!.rounding
    if (isUnstable && errorOf(estimate) > 10 * errorOf(best)) break
  }
  return best
}

/** The better of the two kinds of transform of the first `count` terms. */
const estimateFrom = (series: Series, count: number): Estimate => {
  const near = bestOrder(series, neighbouring(count))
  const counts = geometric(series, count)
  const spaced = counts.length > 3 ? bestOrder(series, counts) : near
  return errorOf(spaced) < errorOf(near) ? spaced : near
}

/**
 * Where the model does not fit, or the terms are inexact, transforms of the same terms agree better than they should.
 * So the error also covers any distance from an estimate from fewer terms that its own error does not explain.
 */
const checkedAgainst = (estimate: Estimate, fewer: Estimate): Estimate => {
  const distance = Math.abs(estimate.sum - fewer.sum)
  if (!(distance > errorOf(fewer))) return estimate
  return { ...estimate, truncation: Math.max(estimate.truncation, distance) }
}

/** Sums with Neumaier's compensation. The transform divides by each term, so the zeros are left out. */
function* seriesOf(given: Float64Array): Work<Series> {
  const [terms, sums] = [new Float64Array(given.length), new Float64Array(given.length)]
  let [count, sum, lost] = [0, 0, 0]
  yield* inStrides(0, given.length, (from, to) => {
    for (const term of given.subarray(from, to)) {
      if (term === 0) continue
      const next = sum + term
      if (Number.isFinite(next))
        lost += Math.abs(sum) >= Math.abs(term) ? sum - next + term : term - next + sum
      sum = next
      terms[count] = term
      sums[count++] = sum + lost
    }
  })
  return { terms: terms.subarray(0, count), sums: sums.subarray(0, count) }
}

/**
 * The sum of the series that starts with these terms. If they are growing, the series may be one that diverges and
 * whose late partial sums have lost every digit. So an estimate from the first terms is then taken, if it has four digits.
 */
export function* accelerate(given: Float64Array): Work<Estimate> {
  const series = yield* seriesOf(given)
  const { terms, sums } = series
  if (terms.length === 0) return { sum: 0, truncation: 0, rounding: 0 }
  if (!Number.isFinite(sums.at(-1))) return { sum: sums.at(-1)!, truncation: Infinity, rounding: Infinity }
  let estimate = estimateFrom(series, terms.length)
  for (const count of [fewerThan(terms.length), fewerThan(fewerThan(terms.length))])
    if (count > 3) estimate = checkedAgainst(estimate, estimateFrom(series, count))
  if (Math.abs(terms.at(-1)!) <= Math.abs(terms[terms.length >> 1]!)) return estimate
  const early = bestOrder(series, neighbouring(Math.min(terms.length, MOST_ORDER)).reverse())
  return errorOf(early) < Math.min(errorOf(estimate), 1e-4 * Math.abs(early.sum)) ? early : estimate
}
