/** C's `asprintf` with one double, as glibc has it in the "C" locale. */
import * as Either from "effect/Either"
import { type Outcome, raise } from "../values.js"
import { hasSignBit } from "./ieee.js"
import { fixed, general, hexadecimal, type Notation, scientific } from "./notation.js"

/** The most characters that the conversions of a format may ask for between them. */
export const MAX_PADDING = 1 << 20

const INT_MAX = 0x7fff_ffff

interface Conversion {
  readonly flags: string
  readonly width: number
  readonly precision: number | undefined
  readonly letter: string
}

/** A conversion: its argument's position, flags, width, precision, size and letter. */
const CONVERSION = /%(?:(0*[1-9]\d*)\$)?([-+ #0'I]*)(\d*)(?:\.(\d*))?(hh|ll|[hlLqjzZt])?(.?)/gs

/** The letters with which C would read an argument that was never passed. */
const UNDEFINED_IN_C = /[*bBcCdimnopsSuxX]/

/** What the C avram refuses as a string conversion. That includes `%%s`, although it would be harmless. */
const STRING_CONVERSION = /(?<!\\)(?:\\\\)*%[-.\d]*s/i

const notations: Readonly<Partial<Record<string, Notation>>> = {
  f: fixed,
  e: scientific,
  g: general,
  a: hexadecimal,
}

const invalid = (): Outcome<never> => raise("invalid asprintf() specifier")

/** Formats a double. A format whose result C leaves undefined is refused. */
export const asprintf = (format: string, value: number): Outcome<string> => {
  if (STRING_CONVERSION.test(format)) return invalid()
  let output = ""
  let copied = 0
  let argumentsUsed = 0
  let padding = 0
  // After anything unusual glibc changes to a second parser, which lets a format end inside a conversion.
  let mayEndEarly = false
  for (const match of format.matchAll(CONVERSION)) {
    const [whole, position, flags = "", widthDigits, precisionDigits, size = "", letter = ""] = match
    const width = Number(widthDigits)
    const precision = precisionDigits === undefined ? undefined : Number(precisionDigits)
    const length = Math.max(width, precision ?? 0)
    const notation = notations[letter.toLowerCase()]
    mayEndEarly ||= position !== undefined || (notation === undefined && letter !== "%" && letter !== "")
    if (length > INT_MAX || UNDEFINED_IN_C.test(letter) || (letter === "" && !mayEndEarly)) return invalid()

    const conversion = { flags, width, precision, letter }
    output += format.slice(copied, match.index)
    copied = match.index + whole.length
    if (notation === undefined) {
      output += letter === "%" ? "%" : unknownConversion(conversion)
      continue
    }
    const argument = position === undefined ? ++argumentsUsed : Number(position)
    if (argument !== 1 || ["ll", "L", "q"].includes(size)) return invalid()
    padding += length
    if (padding > MAX_PADDING || output.length > format.length + MAX_PADDING) return raise("memory overflow")
    output += converted(value, notation, conversion)
  }
  return Either.right(output + format.slice(copied))
}

const signFlag = (flags: string): string => (flags.includes("+") ? "+" : flags.includes(" ") ? " " : "")

const padsWithZeros = (flags: string): boolean => flags.includes("0") && !flags.includes("-")

const converted = (
  value: number,
  notation: Notation,
  { flags, width, precision, letter }: Conversion,
): string => {
  const sign = hasSignBit(value) ? "-" : signFlag(flags)
  let text = sign + (Number.isNaN(value) ? "nan" : "inf")
  if (Number.isFinite(value)) {
    const prefix = notation === hexadecimal ? `${sign}0x` : sign
    const digits = notation(value, precision, flags.includes("#"))
    text = prefix + (padsWithZeros(flags) ? digits.padStart(width - prefix.length, "0") : digits)
  }
  if (letter === letter.toUpperCase()) text = text.toUpperCase()
  return flags.includes("-") ? text.padEnd(width) : text.padStart(width)
}

/** glibc prints a conversion that it does not know, with its flags in a fixed order. */
const unknownConversion = ({ flags, width, precision, letter }: Conversion): string => {
  const ifGiven = (flag: string) => (flags.includes(flag) ? flag : "")
  return [
    "%",
    ifGiven("#"),
    ifGiven("'"),
    signFlag(flags),
    ifGiven("-"),
    padsWithZeros(flags) ? "0" : "",
    ifGiven("I"),
    width === 0 ? "" : width,
    precision === undefined ? "" : `.${precision}`,
    letter,
  ].join("")
}
