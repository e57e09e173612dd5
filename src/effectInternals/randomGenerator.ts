/**
 * Gets at the generator inside Effect's own `Random`, so that the machine can draw a number without running an effect.
 *
 * The public API offers a draw only as an effect, and running one from an inner loop costs many times what the draw
 * does. Drawing ahead in batches would be quick, but would take numbers that the rest of the application should have
 * had, and so change the draws of a given seed. This relies on the private field `PRNG`, and on `next` being its
 * `number()`.
 */
import * as Random from "effect/Random"
import { PCGRandom } from "effect/Utils"

/** A source of the same numbers as `Random.next` gives: uniform, from 0 up to but not including 1. */
export interface RandomGenerator {
  number(): number
}

const standardPrototype: unknown = Object.getPrototypeOf(Random.make(0))

/** The generator behind `next`, if this `Random` came from `Random.make`. Any other must be asked through Effect. */
export const generatorOf = (random: Random.Random): RandomGenerator | undefined =>
  Object.getPrototypeOf(random) === standardPrototype && "PRNG" in random && random.PRNG instanceof PCGRandom
    ? random.PRNG
    : undefined
