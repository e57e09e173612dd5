/** Extrapolation of a slowly converging sequence. */

const MOST_COLUMNS = 50

/** Estimates the limit of a sequence as its terms arrive, by Wynn's epsilon algorithm. */
export class Extrapolation {
  /** The newest ascending diagonal of the table. Its even entries estimate the limit. */
  private diagonal: ReadonlyArray<number> = []
  private readonly limits: Array<number> = []

  /** Takes the next term. The error is the distance of the new limit from the three before. */
  add(term: number): { readonly value: number; readonly error: number } {
    const previous = this.diagonal
    const next = [term]
    let [value, leastChange] = [term, Infinity]
    for (let k = 0; k < Math.min(previous.length, MOST_COLUMNS); k++) {
      const change = next[k]! - previous[k]!
      if (k % 2 === 0 && Math.abs(change) < leastChange) [value, leastChange] = [next[k]!, Math.abs(change)]
      // A column that has settled would fill the later ones with noise.
      if (!(Math.abs(change) > 2 * Number.EPSILON * Math.abs(next[k]!))) break
      next.push((previous[k - 1] ?? 0) + 1 / change)
    }
    this.diagonal = next
    const recent = this.limits.slice(-3)
    this.limits.push(value)
    const error = recent.reduce(
      (sum, limit) => sum + Math.abs(value - limit),
      recent.length < 3 ? Infinity : 0,
    )
    return { value, error }
  }
}
