/** The operations of `mpfr` that take more than one call of MPFR. */
import { fromNatural, MAX_EXPONENT } from "./storedForm.js"
import { NEAREST, type Pointer, type Workspace } from "./workspace.js"

/** Sets `result` from a number and a natural of 64 bits. */
export type WithNatural = (space: Workspace, result: Pointer, x: Pointer, n: bigint) => void

/** WebAssembly's `unsigned long` has only 32 bits. */
const ULONG_MAX = 0xffff_ffffn

/** x to the power n. */
export const power: WithNatural = (space, result, x, n) => {
  if (n <= ULONG_MAX) space.gmp.mpfr_pow_ui(result, x, Number(n), NEAREST)
  else space.gmp.mpfr_pow(result, x, space.load(fromNatural(n, 64)), NEAREST)
}

/** The n-th root of x. */
export const root: WithNatural = (space, result, x, n) => {
  const { gmp } = space
  const isOrdinary = gmp.mpfr_regular_p(x) !== 0
  if (n !== 0n && gmp.mpfr_zero_p(x) !== 0) {
    // Unlike its successor, the `mpfr_root` that virtual code knows keeps the sign of zero in an even root.
    gmp.mpfr_set(result, x, NEAREST)
  } else if (n <= ULONG_MAX || !isOrdinary || (n % 2n === 0n && gmp.mpfr_sgn(x) < 0)) {
    gmp.mpfr_rootn_ui(result, x, Number(n <= ULONG_MAX ? n : 2n + (n % 2n)), NEAREST)
  } else {
    const precision = gmp.mpfr_get_prec(x)
    const reciprocal = space.blank(precision + 128)
    const magnitude = space.blank(precision)
    gmp.mpfr_ui_div(reciprocal, 1, space.load(fromNatural(n, 64)), NEAREST)
    gmp.mpfr_abs(magnitude, x, NEAREST)
    gmp.mpfr_pow(result, magnitude, reciprocal, NEAREST)
    gmp.mpfr_copysign(result, result, x, NEAREST)
  }
}

/** Multiplies or divides by 2^n, in steps small enough not to overflow a 32-bit exponent. */
export const shift =
  (direction: 1 | -1): WithNatural =>
  ({ gmp }, result, x, n) => {
    gmp.mpfr_set(result, x, NEAREST)
    for (let rest = Math.min(Number(n), 3 * MAX_EXPONENT); rest > 0; rest -= MAX_EXPONENT) {
      gmp.mpfr_mul_2si(result, result, direction * Math.min(rest, MAX_EXPONENT), NEAREST)
    }
  }

/** Sets `result` from text in any base that a prefix names, and says whether all of the text was a number. */
export const parse = (space: Workspace, result: Pointer, text: string): boolean => {
  const start = space.allocate(text.length + 1)
  const memory = space.gmp.mem
  for (let at = 0; at < text.length; at++) memory[start + at] = text.charCodeAt(at)
  memory[start + text.length] = 0
  return space.gmp.mpfr_set_str(result, start, 0, NEAREST) === 0
}

/** Exponential notation, with enough decimal digits for the precision. */
export const format = (space: Workspace, x: Pointer): string => {
  const { gmp } = space
  if (gmp.mpfr_nan_p(x) !== 0) return "nan"
  const sign = gmp.mpfr_signbit(x) !== 0 ? "-" : ""
  if (gmp.mpfr_inf_p(x) !== 0) return `${sign}inf`

  const count = Math.max(2 + Math.floor((gmp.mpfr_get_prec(x) * 3) / 10), 3)
  const point = space.allocate(4)
  const start = gmp.mpfr_get_str(space.allocate(count + 8), point, 10, count, x, NEAREST) + sign.length
  const digits = new TextDecoder().decode(gmp.mem.subarray(start, start + count))
  const exponent = gmp.mpfr_zero_p(x) !== 0 ? 0 : gmp.memView.getInt32(point, true) - 1
  const exponentDigits = String(Math.abs(exponent)).padStart(2, "0")
  return `${sign}${digits[0]}.${digits.slice(1)}E${exponent < 0 ? "-" : "+"}${exponentDigits}`
}
