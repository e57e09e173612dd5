/** Running a test's effect on the host in memory. */
import * as Effect from "effect/Effect"
import * as Testing from "../../src/testing/Testing.js"

export const run = <A, E>(effect: Effect.Effect<A, E, Testing.Services>, options?: Testing.Options): A =>
  Effect.runSync(Effect.provide(effect, Testing.layer(options)))

export const errorOf = <E>(
  effect: Effect.Effect<unknown, E, Testing.Services>,
  options?: Testing.Options,
): E => run(Effect.flip(effect), options)

/** An effect's result, and all that it left on the host. */
export const observe = <A, E>(effect: Effect.Effect<A, E, Testing.Services>, options?: Testing.Options) =>
  Effect.runPromise(
    Effect.provide(
      Effect.all({ result: effect, stdout: Testing.stdout, stderr: Testing.stderr, files: Testing.files }),
      Testing.layer(options),
    ),
  )
