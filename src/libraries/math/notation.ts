/** The digits that `printf` gives a finite double's magnitude: exact, with ties rounded to even. */
import { decompose, shiftedToNearest } from "./ieee.js"

/** Writes a magnitude to a precision, or to the default one. `alternate` is the `#` flag. */
export type Notation = (x: number, precision: number | undefined, alternate: boolean) => string

/** `0.digits * 10^point`, where the first digit is not 0, and zero has no digits. */
interface Decimal {
  readonly digits: string
  readonly point: number
}

const exactDecimal = (x: number): Decimal => {
  if (x === 0) return { digits: "", point: 1 }
  const { significand, exponent } = decompose(x)
  const digits = String(
    exponent < 0 ? significand * 5n ** BigInt(-exponent) : significand << BigInt(exponent),
  )
  return { digits, point: digits.length + Math.min(exponent, 0) }
}

/** A decimal rounded to `count` significant digits, with ties to even. */
const rounded = ({ digits, point }: Decimal, count: number): Decimal => {
  if (count >= digits.length) return { digits, point }
  if (count < 0) return { digits: "", point }
  const kept = digits.slice(0, count)
  const dropped = digits.slice(count)
  const isUp = /^50*$/.test(dropped) ? /[13579]$/.test(kept) : dropped >= "5"
  if (!isUp) return { digits: kept, point }
  const next = String(BigInt(kept) + 1n)
  return { digits: next, point: point + next.length - count }
}

const withPoint = (whole: string, fraction: string, alternate: boolean): string =>
  fraction !== "" || alternate ? `${whole}.${fraction}` : whole

const withoutTrailingZeros = (digits: string): string => {
  let end = digits.length
  while (digits[end - 1] === "0") end--
  return digits.slice(0, end)
}

const signed = (exponent: number, width: number): string =>
  (exponent < 0 ? "-" : "+") + String(Math.abs(exponent)).padStart(width, "0")

const positional = ({ digits, point }: Decimal, places: number, alternate: boolean): string => {
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, "0") : "0"
  const fraction = point > 0 ? digits.slice(point) : "0".repeat(-point) + digits
  return withPoint(whole, fraction.slice(0, places).padEnd(places, "0"), alternate)
}

const withExponent = ({ digits, point }: Decimal, places: number, alternate: boolean): string =>
  `${positional({ digits, point: 1 }, places, alternate)}e${signed(point - 1, 2)}`

/** The notation of `%f`. */
export const fixed: Notation = (x, precision = 6, alternate) => {
  const exact = exactDecimal(x)
  return positional(rounded(exact, exact.point + precision), precision, alternate)
}

/** The notation of `%e`. */
export const scientific: Notation = (x, precision = 6, alternate) =>
  withExponent(rounded(exactDecimal(x), precision + 1), precision, alternate)

/** The notation of `%g`. */
export const general: Notation = (x, precision = 6, alternate) => {
  const count = Math.max(precision, 1)
  const exact = exactDecimal(x)
  const decimal = rounded(exact, count)
  // Where only rounding calls for an exponent, glibc prints no zeros even under `#`: 999.9 by %#.3g is 1.e+03.
  if (exact.point === count && decimal.point > count) return withExponent(decimal, 0, alternate)
  const shown = alternate ? count : withoutTrailingZeros(decimal.digits).length
  return decimal.point > count || decimal.point < -3
    ? withExponent(decimal, shown - 1, alternate)
    : positional(decimal, Math.max(shown - decimal.point, 0), alternate)
}

/** The notation of `%a`, without its `0x`. */
export const hexadecimal: Notation = (x, precision, alternate) => {
  const { significand, exponent } = decompose(x)
  const places = Math.min(precision ?? 13, 13)
  const digits = shiftedToNearest(significand, 52 - 4 * places)
    .toString(16)
    .padStart(places + 1, "0")
  const fraction =
    precision === undefined ? withoutTrailingZeros(digits.slice(1)) : digits.slice(1).padEnd(precision, "0")
  return `${withPoint(digits.slice(0, 1), fraction, alternate)}p${signed(x === 0 ? 0 : exponent + 52, 1)}`
}
