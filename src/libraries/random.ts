/** Uniform random naturals of any size, drawn from Effect's `Random`. */
import * as Effect from "effect/Effect"
import * as Random from "effect/Random"
import type { RandomGenerator } from "../effectInternals/randomGenerator.js"

/** Below this bound, one uniform draw has over 30 bits to spare, which leaves no bias that could be measured. */
const SMALL_BOUND = 1 << 20

const hexadecimalWord = (uniform: number): string =>
  Math.floor(uniform * 2 ** 32)
    .toString(16)
    .padStart(8, "0")

/** A uniform draw below 2^count. */
export const randomBits = (count: number): Effect.Effect<bigint> =>
  Effect.map(Effect.replicateEffect(Random.next, Math.ceil(count / 32)), (draws) =>
    BigInt.asUintN(count, BigInt(`0x0${draws.map(hexadecimalWord).join("")}`)),
  )

/** A uniform draw below a bound of at most 64 bits, or from all 64 bits if the bound is zero. */
export const randomBelow = (bound: bigint): Effect.Effect<bigint> => {
  if (bound === 0n) return randomBits(64)
  return bound < SMALL_BOUND
    ? Effect.map(Random.next, (uniform) => BigInt(Math.floor(uniform * Number(bound))))
    : Effect.map(randomBits(96), (bits) => bits % bound)
}

/** The draw that {@link randomBelow} would make, without Effect or BigInt. The bound is from 1 to 2^30. */
export const drawBelow = (generator: RandomGenerator, bound: number): number => {
  if (bound < SMALL_BOUND) return Math.floor(generator.number() * bound)
  let remainder = 0
  for (let count = 0; count < 3; count++) {
    const word = Math.floor(generator.number() * 2 ** 32)
    remainder = (((remainder * 2 ** 16 + (word >>> 16)) % bound) * 2 ** 16 + (word & 0xffff)) % bound
  }
  return remainder
}
