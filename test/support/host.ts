/** Running a test's effect on the host in memory. */
import * as Effect from "effect/Effect"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as Testing from "../../src/testing/Testing.js"

const shared = ManagedRuntime.make(Testing.layer())

/** For effects that leave nothing on the host, which all of them share. */
export const run = <A, E>(effect: Effect.Effect<A, E, Testing.Services>): A => shared.runSync(effect)

export const errorOf = <E>(effect: Effect.Effect<unknown, E, Testing.Services>): E => run(Effect.flip(effect))

/** An effect's result on a new host, and all that it left there. */
export const observe = <A, E>(effect: Effect.Effect<A, E, Testing.Services>, options?: Testing.Options) =>
  Effect.runPromise(
    Effect.provide(
      Effect.all({ result: effect, stdout: Testing.stdout, stderr: Testing.stderr, files: Testing.files }),
      Testing.layer(options),
    ),
  )
