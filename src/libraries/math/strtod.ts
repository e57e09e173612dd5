/** C's `strtod`, as glibc has it in the "C" locale. */
import { fromBits, scaled, shiftedToNearest } from "./ieee.js"

const SIGN = /^[ \t-\r]*([+-]?)/
const DECIMAL = /^(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/i
const HEXADECIMAL = /^0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)(?:p([+-]?\d+))?/i
const INFINITY = /^inf/i
const NOT_A_NUMBER = /^nan(?:\((?:0x([\da-f]+)|(0[0-7]*)|([1-9]\d*))\))?/i

const QUIET_NAN = 0x7ff8_0000_0000_0000n
const SIGN_BIT = 1n << 63n

/** The double nearest to the number that the text starts with, or 0 if it starts with none. */
export const strtod = (text: string): number => {
  const [prefix = "", sign] = SIGN.exec(text) ?? []
  const rest = text.slice(prefix.length)
  const notANumber = NOT_A_NUMBER.exec(rest)
  if (notANumber !== null) return fromBits((sign === "-" ? SIGN_BIT : 0n) | QUIET_NAN | payloadOf(notANumber))
  const magnitude = magnitudeOf(rest)
  if (magnitude === undefined) return 0
  return sign === "-" ? -magnitude : magnitude
}

const magnitudeOf = (text: string): number | undefined => {
  const hexadecimal = HEXADECIMAL.exec(text)
  if (hexadecimal !== null) {
    const [, whole = "", fraction = "", exponent = "0"] = hexadecimal
    return fromHexadecimal(whole + fraction, Number(exponent) - 4 * fraction.length)
  }
  const decimal = DECIMAL.exec(text)
  if (decimal !== null) return Number(decimal[0])
  return INFINITY.test(text) ? Infinity : undefined
}

/** The double nearest to `digits * 2^exponent`. */
const fromHexadecimal = (digits: string, exponent: number): number => {
  const significant = digits.replace(/^0+/, "")
  if (significant === "") return 0
  // Past the 16th digit, all that matters is whether any is not zero.
  const sticky = /[^0]/.test(significant.slice(16)) ? "1" : "0"
  const kept = BigInt(`0x${significant.slice(0, 16).padEnd(16, "0")}${sticky}`)
  const lowestBit = exponent + 4 * (significant.length - 17)
  const magnitude = lowestBit + kept.toString(2).length
  if (magnitude > 1024) return Infinity
  if (magnitude < -1074) return 0
  const lastPlace = Math.max(magnitude - 53, -1074)
  return scaled(Number(shiftedToNearest(kept, lastPlace - lowestBit)), lastPlace)
}

/** The number in `nan(...)`, which saturates at 64 bits like `strtoull`'s. */
const payloadOf = ([, hexadecimal, octal, decimal = "0"]: RegExpExecArray): bigint => {
  const [radix, digits] = hexadecimal ? ["0x", hexadecimal] : octal ? ["0o", octal] : ["", decimal]
  const payload = BigInt(`${radix}0${digits.replace(/^0+/, "").slice(0, 24)}`)
  return BigInt.asUintN(51, payload >> 64n === 0n ? payload : -1n)
}
