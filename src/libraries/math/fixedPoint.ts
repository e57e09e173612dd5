/**
 * Fixed-point arithmetic on big integers. It is slow but very precise, and fills the tables of the elementary
 * functions, each entry when it is first needed.
 */
import type { DoubleDouble } from "./doubleDouble.js"
import { powerOfTwo } from "./ieee.js"

/** How many binary places a number has, unless a function is told otherwise. */
export const PLACES = 192n

/** The number 1 in fixed point. */
export const ONE = 1n << PLACES

/** The double-double nearest to a fixed-point number. */
export const toDoubleDouble = (value: bigint): DoubleDouble => {
  const unit = powerOfTwo(-Number(PLACES))
  const high = Number(value)
  return { high: high * unit, low: Number(value - BigInt(high)) * unit }
}

/** `x^first/first! ± x^(first+step)/(first+step)! ...`, where `first` is 0 or 1 and `step` is 1 or 2. */
const taylor = (x: bigint, first: bigint, step: bigint): bigint => {
  const ratio = step === 1n ? x : -((x * x) >> PLACES)
  let total = 0n
  for (let n = first, term = first === 0n ? ONE : x; term !== 0n; n += step) {
    total += term
    term = (term * ratio) / ((step === 1n ? n + 1n : (n + 1n) * (n + 2n)) << PLACES)
  }
  return total
}

/** e^x, by its Taylor series. */
export const exp = (x: bigint): bigint => taylor(x, 0n, 1n)
/** sin x, by its Taylor series. */
export const sin = (x: bigint): bigint => taylor(x, 1n, 2n)
/** cos x, by its Taylor series. */
export const cos = (x: bigint): bigint => taylor(x, 0n, 2n)

/** The series of atanh(p/q) when `sign` is 1, and of atan(p/q) when it is -1. */
const oddPowers = (p: bigint, q: bigint, sign: bigint, places: bigint): bigint => {
  let total = 0n
  for (let n = 1n, power = (p << places) / q; power !== 0n; n += 2n) {
    total += power / n
    power = (sign * power * p * p) / (q * q)
  }
  return total
}

/** log(p/q) */
export const log = (p: bigint, q: bigint): bigint => 2n * oddPowers(p - q, p + q, 1n, PLACES)

/** π/2 by Machin's formula. */
export const halfPi = (places: bigint): bigint =>
  8n * oddPowers(1n, 5n, -1n, places) - 2n * oddPowers(1n, 239n, -1n, places)

/** A table whose entries are each computed on first use. */
export const tabulated = <A>(size: number, entry: (index: bigint) => A): ((index: number) => A) => {
  const entries = Array.from<A | undefined>({ length: size })
  return (index) => (entries[index] ??= entry(BigInt(index)))
}
