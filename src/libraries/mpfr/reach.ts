/**
 * Tells brief calls of MPFR from those that may be long, and so must be stoppable. An operation's time depends on the
 * precision of its operands, and also on their exponents, since an angle must be reduced and a series summed.
 */
import type { Tree } from "../../tree/Tree.js"
import { sizeOf } from "../values.js"

/** The greatest precision and exponent at which an operation is sure to end within a few milliseconds. */
export interface Reach {
  readonly precision: number
  readonly exponent: number
}

/** The reach of arithmetic, rounding and comparisons. */
export const ARITHMETIC: Reach = { precision: 1 << 15, exponent: Infinity }
/** The reach of powers, logarithms, trigonometry and conversions of text. */
export const ELEMENTARY: Reach = { precision: 1 << 11, exponent: 1 << 11 }
/** The reach of the gamma and error functions, and of the exponential integral. */
export const SPECIAL: Reach = { precision: 1 << 8, exponent: 7 }

/** The stored code of a number that is neither zero, infinite nor NaN. */
const REGULAR = 3

/**
 * Whether a stored number is within a reach. Any answer will do for a malformed one, since a call refuses it at once.
 */
export const isWithin = (number: Tree, { precision, exponent }: Reach): boolean =>
  sizeOf(number?.head?.head ?? null) <= precision &&
  (sizeOf(number?.head?.tail?.tail ?? null) !== REGULAR ||
    sizeOf(number?.tail?.head?.tail ?? null) <= exponent)
