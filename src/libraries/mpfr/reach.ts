/**
 * The operands on which an operation is sure to end within a few milliseconds. Its time depends on their precision,
 * and on their exponents, since an angle must be reduced and a series summed. Any other call can be stopped.
 */
import type { Tree } from "../../tree/Tree.js"
import { sizeOf } from "../values.js"

export interface Reach {
  readonly precision: number
  readonly exponent: number
}

export const ARITHMETIC: Reach = { precision: 1 << 15, exponent: Infinity }
export const ELEMENTARY: Reach = { precision: 1 << 11, exponent: 1 << 11 }
export const SPECIAL: Reach = { precision: 1 << 8, exponent: 7 }

const REGULAR = 3

/** A tree that is no number is refused at once, so any answer will do for it. */
export const isWithin = (number: Tree, { precision, exponent }: Reach): boolean =>
  sizeOf(number?.head?.head ?? null) <= precision &&
  (sizeOf(number?.head?.tail?.tail ?? null) !== REGULAR ||
    sizeOf(number?.tail?.head?.tail ?? null) <= exponent)
