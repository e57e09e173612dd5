/** A `Context.Reference` whose value, when it is read as an effect, is computed from the whole context. */
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Effectable from "effect/Effectable"
import * as Either from "effect/Either"

/**
 * Makes `yield* reference` give `compute(context)`. The reference stays a tag, so it can be provided as before, and
 * `Context.get` still gives what is stored under its key.
 *
 * Effect has no public way to be both a tag and a custom effect. This relies on how the fiber runtime and the STM
 * runtime tell one kind of instruction from another.
 */
export const computeWhenRead = <I, S>(
  reference: Context.Reference<I, S>,
  compute: (context: Context.Context<never>) => S,
): void => {
  const read = Effect.withFiberRuntime<S>((fiber) => Effect.succeed(compute(fiber.currentContext)))
  Object.assign(reference, Effectable.CommitPrototype, {
    commit: () => read,
    // A tag can also be read in a transaction, which takes anything with `commit` for one of its own instructions.
    effect_instruction_i0: "WithSTMRuntime",
    effect_instruction_i1: (transaction: { getEnv(): Context.Context<never> }) =>
      Either.right(compute(transaction.getEnv())),
  })
}
