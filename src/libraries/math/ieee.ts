/** The parts of a double, and the exact operations of C's `math.h` that JavaScript lacks. */

const scratch = new DataView(new ArrayBuffer(8))

/** C's `DBL_MIN`, below which doubles lose precision. */
export const SMALLEST_NORMAL = 2.2250738585072014e-308

/** The 64 bits of a double. */
export const bitsOf = (x: number): bigint => {
  scratch.setFloat64(0, x)
  return scratch.getBigUint64(0)
}

/** The double with these 64 bits. */
export const fromBits = (bits: bigint): number => {
  scratch.setBigUint64(0, bits)
  return scratch.getFloat64(0)
}

/** Whether the sign bit is set, as it is in -0. */
export const hasSignBit = (x: number): boolean => {
  scratch.setFloat64(0, x)
  return scratch.getInt8(0) < 0
}

/** The magnitude of one double with the sign of another. */
export const copysign = (magnitude: number, sign: number): number =>
  hasSignBit(sign) ? -Math.abs(magnitude) : Math.abs(magnitude)

/** Whether a double is finite, and neither zero nor subnormal. */
export const isNormal = (x: number): boolean => Math.abs(x) >= SMALLEST_NORMAL && Number.isFinite(x)

/** Whether a double is an infinity of either sign. */
export const isInfinite = (x: number): boolean => Math.abs(x) === Infinity

/** 2^n for n from -1022 to 1023. Unlike `2 ** n`, it is exact in every engine. */
export const powerOfTwo = (n: number): number => {
  scratch.setInt32(0, (n + 1023) << 20)
  scratch.setInt32(4, 0)
  return scratch.getFloat64(0)
}

/** x * 2^n for n from -2044 to 2046. */
export const scaled = (x: number, n: number): number => x * powerOfTwo(n >> 1) * powerOfTwo(n - (n >> 1))

/** The floor of log2 |x|, for a finite x other than zero. */
export const exponentOf = (x: number): number => {
  scratch.setFloat64(0, x)
  const field = (scratch.getUint16(0) >> 4) & 0x7ff
  return field === 0 && x !== 0 ? exponentOf(x * powerOfTwo(64)) - 64 : field - 1023
}

/** A finite double's magnitude as `significand * 2^exponent`. */
export const decompose = (x: number): { readonly significand: bigint; readonly exponent: number } => {
  const exponent = Math.max(exponentOf(x), -1022) - 52
  return { significand: BigInt(scaled(Math.abs(x), -exponent)), exponent }
}

/** `value / 2^places` to the nearest integer, ties to even. */
export const shiftedToNearest = (value: bigint, places: number): bigint => {
  const shift = BigInt(places)
  if (places <= 0) return value << -shift
  return (value + (1n << (shift - 1n)) - 1n + ((value >> shift) & 1n)) >> shift
}

/** C's `round`: the nearest integer, with ties away from zero. */
export const round = (x: number): number => (x < 0 ? -Math.round(-x) : Math.round(x))

/** C's `remainder`: x less the nearest multiple of y, with ties to the even multiple. */
export const remainder = (x: number, y: number): number => {
  const modulus = Math.abs(y)
  let rest = Math.abs(x) % (2 * modulus)
  if (2 * rest > modulus) {
    rest -= modulus
    if (2 * rest >= modulus) rest -= modulus
  }
  return hasSignBit(x) ? -rest : rest
}

/** The neighbour of x in the direction of y. */
export const nextafter = (x: number, y: number): number => {
  if (Number.isNaN(x) || Number.isNaN(y)) return NaN
  if (x === y) return y
  if (x === 0) return copysign(Number.MIN_VALUE, y)
  return fromBits(bitsOf(x) + (x < y === x > 0 ? 1n : -1n))
}
