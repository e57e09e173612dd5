/**
 * An MPFR number as a tree: `((precision,(sign,kind)),((exponentSign,exponent),mantissa))`. The signs are
 * booleans, the mantissa is the bytes of 64-bit limbs, least significant first, and the rest are naturals.
 */
import * as Either from "effect/Either"
import { bytesOfList, listOfBytes, standardTable } from "../../data/characters.js"
import { join, natural, type Pair, type Tree, unit } from "../../tree/Tree.js"
import { badValue, type Outcome, raise, sizeOf } from "../values.js"

/** MPFR's kinds of number, in the order of their stored codes. */
const KINDS = ["nan", "infinity", "zero", "regular"] as const

/** A number is regular unless it is zero, infinite or NaN. */
export type Kind = (typeof KINDS)[number]

/** A number outside MPFR. A regular one is `±0.mantissa * 2^exponent`, and the other kinds have a mantissa of zeros. */
export interface Float {
  readonly precision: number
  readonly negative: boolean
  readonly kind: Kind
  readonly exponent: number
  readonly mantissa: Uint8Array
}

/** The greatest precision in bits, which is over 1.2 million decimal digits. π takes seconds at this precision. */
export const MAX_PRECISION = 1 << 22

/** The greatest precision that MPFR itself accepts on a 64-bit host. */
const MPFR_PREC_MAX = (1n << 63n) - 257n

/** The greatest exponent in size, as in MPFR's default range. */
export const MAX_EXPONENT = 2 ** 30 - 1

/** On a 64-bit host, MPFR marks a number that is not regular by the negative of one of these exponents. */
const markers = { zero: (1n << 63n) - 1n, nan: (1n << 63n) - 2n, infinity: (1n << 63n) - 3n }

/** The exception for a malformed argument. */
export const badSpecification = (): Outcome<never> => raise("bad mpfr specification")

/** Checks a precision. One that no MPFR accepts is malformed, and one over `MAX_PRECISION` is a lack of memory. */
export const checkedPrecision = (bits: bigint): Outcome<number> => {
  if (bits < 1n || bits > MPFR_PREC_MAX) return badSpecification()
  return bits > MAX_PRECISION ? raise("memory overflow") : Either.right(Number(bits))
}

/** The bytes that a precision takes in limbs of a size. */
export const mantissaSize = (precision: number, limbSize = 8): number =>
  Math.ceil(precision / (8 * limbSize)) * limbSize

/** A zero, an infinity or NaN. */
export const singular = (kind: Exclude<Kind, "regular">, precision: number, negative = false): Float => ({
  precision,
  negative,
  kind,
  exponent: 0,
  mantissa: new Uint8Array(mantissaSize(precision)),
})

/** `value * 2^scale`, for a natural number that fits the precision. */
export const fromNatural = (value: bigint, precision: number, scale = 0): Float => {
  if (value === 0n) return singular("zero", precision)
  const bits = value.toString(2).length
  const size = mantissaSize(precision)
  const digits = (value << BigInt(8 * size - bits)).toString(16)
  const mantissa = Uint8Array.from({ length: size }, (_, at) =>
    Number.parseInt(digits.slice(2 * (size - at - 1), 2 * (size - at)), 16),
  )
  return { precision, negative: false, kind: "regular", exponent: bits + scale, mantissa }
}

const isBoolean = (tree: Tree): boolean => tree === null || tree === unit

/** Reads a number, checking all that MPFR assumes of one. */
export const floatOf = (tree: Tree): Outcome<Float> => {
  const signAndKind = tree?.head?.tail
  const signAndExponent = tree?.tail?.head
  if (!signAndKind || !signAndExponent || !isBoolean(signAndKind.head) || !isBoolean(signAndExponent.head)) {
    return badSpecification()
  }
  const precision = sizeOf(tree.head.head)
  if (precision === 0) return badSpecification()
  const bytes = bytesOfList(tree.tail.tail, standardTable())
  if (!(bytes instanceof Uint8Array) || bytes.length === 0) return badValue(tree.tail.tail)

  const kind = KINDS[sizeOf(signAndKind.tail)]
  if (kind === undefined || bytes.length < mantissaSize(precision, 4)) return badSpecification()
  if (precision > MAX_PRECISION) return raise("memory overflow")
  const negative = signAndKind.head !== null
  if (kind !== "regular") return Either.right(singular(kind, precision, negative))

  const magnitude = sizeOf(signAndExponent.tail)
  const mantissa = alignedMantissa(bytes, precision)
  if (magnitude > MAX_EXPONENT || mantissa[mantissa.length - 1]! < 0x80) return badSpecification()
  const exponent = signAndExponent.head === null ? magnitude : -magnitude
  return Either.right({ precision, negative, kind, exponent, mantissa })
}

/** Exactly the bytes of 64-bit limbs, clear beyond the precision. A 32-bit host may have stored four fewer. */
const alignedMantissa = (bytes: Uint8Array, precision: number): Uint8Array => {
  const size = mantissaSize(precision)
  let mantissa = bytes.length > size ? bytes.slice(0, size) : bytes
  if (bytes.length < size) {
    mantissa = new Uint8Array(size)
    mantissa.set(bytes.slice(0, size - 4), 4)
  }
  const unused = 8 * size - precision
  for (let at = 0; at < unused >> 3; at++) mantissa[at] = 0
  mantissa[unused >> 3]! &= 0xff << (unused & 7)
  return mantissa
}

/** `natural` for a number below 2^31, without the cost of a bigint. */
const shortNatural = (value: number): Tree =>
  value === 0 ? null : join(value & 1 ? unit : null, shortNatural(value >> 1))

/** The tree that stores a number. */
export const treeOf = ({ precision, negative, kind, exponent, mantissa }: Float): Pair => {
  const sign = negative && kind !== "nan" ? unit : null
  const signAndExponent =
    kind === "regular"
      ? join(exponent < 0 ? unit : null, shortNatural(Math.abs(exponent)))
      : join(unit, natural(markers[kind]))
  return join(
    join(shortNatural(precision), join(sign, shortNatural(KINDS.indexOf(kind)))),
    join(signAndExponent, listOfBytes(mantissa, standardTable())),
  )
}
