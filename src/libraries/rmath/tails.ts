/** Probabilities and quantiles from the logarithm of a tail, which stays accurate however far out it is. */

/** log(1 - exp(logP)). */
export const logComplement = (logP: number): number =>
  logP > -Math.LN2 ? Math.log(-Math.expm1(logP)) : Math.log1p(-Math.exp(logP))

/** The logarithm of the probability of the lower or the upper tail. */
export interface Tail {
  readonly log: number
  readonly isLower: boolean
}

/** The probability that is asked for, from either tail. */
export const probabilityOf = (tail: Tail, isLower: boolean, isLog: boolean): number => {
  if (tail.isLower === isLower) return isLog ? tail.log : Math.exp(tail.log)
  return isLog ? logComplement(tail.log) : 0 - Math.expm1(tail.log)
}

/** The smaller of the two tails that a probability implies. Its logarithm is NaN if `p` is no probability. */
export const smallerTail = (p: number, isLower: boolean, isLog: boolean): Tail => {
  const log = isLog ? p : Math.log(p)
  if (log < -Math.LN2) return { log, isLower }
  return { log: isLog ? logComplement(p) : Math.log1p(-p), isLower: !isLower }
}

/** A distribution, by the logarithms of its tails and its density. They are asked for only at x over 0. */
export interface Law {
  readonly logTail: (x: number, isLower: boolean) => number
  readonly logDensity: (x: number) => number
}

const [LEAST, MOST] = [1e-307, 1e308]

/** The x ≥ 0 with this tail, by Newton's method on log x. It falls back on bisection where a step is not sound. */
export const pointOfTail = (law: Law, { log, isLower }: Tail, guess: number): number => {
  if (Number.isNaN(log)) return NaN
  if (log === -Infinity) return isLower ? 0 : Infinity
  let [low, high] = [LEAST, MOST]
  let x = guess > low && guess < high ? guess : 1
  for (let lastStep = Infinity; high / low > 1 + 4 * Number.EPSILON; ) {
    const here = law.logTail(x, isLower)
    if (Number.isNaN(here)) return NaN
    const excess = isLower ? log - here : here - log
    if (excess > 0) low = x
    else high = x
    // Far out, the two logarithms are too large for their difference to mean anything.
    const step = here < -1e12 ? NaN : excess * Math.exp(here - law.logDensity(x) - Math.log(x))
    const next = x * Math.exp(step)
    if (Math.abs(step) < 1e-10 && Math.abs(excess) < 1e-6) return next
    const isSound = next > low && next < high && Math.abs(step) < 0.8 * lastStep
    const middle = Math.sqrt(low) * Math.sqrt(high)
    if (!(middle > low && middle < high)) break
    lastStep = isSound ? Math.abs(step) : Math.log(high) - Math.log(low)
    x = isSound ? next : middle
  }
  return low === LEAST ? 0 : high === MOST ? Infinity : x
}

/** {@link pointOfTail} for a law that is symmetric about 0. Only the law's upper tail is used. */
export const symmetricPoint = (law: Law, { log, isLower }: Tail, guess: number): number => {
  const x = log >= -Math.LN2 ? 0 : pointOfTail(law, { log, isLower: false }, guess)
  return isLower ? 0 - x : x
}
