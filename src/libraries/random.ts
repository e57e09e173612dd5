/** Random naturals of any size, from Effect's `Random`. */
import * as Effect from "effect/Effect"
import * as Random from "effect/Random"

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
  // Either way the draw has over 30 bits more than the bound, which leaves no bias that could be measured.
  return bound < 1n << 20n
    ? Effect.map(Random.next, (uniform) => BigInt(Math.floor(uniform * Number(bound))))
    : Effect.map(randomBits(96), (bits) => bits % bound)
}
