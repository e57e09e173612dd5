/** Stories of concurrency on a channel, told under a scheduler that yields at every step. */
import { Effect, Exit, FiberId, Option, Random } from "effect"
import type { ByteSource } from "../../src/files/ByteChannel.js"
import { concat } from "../../src/bytes/bytes.js"
import { yieldingScheduler } from "../support/yieldingScheduler.js"

/** Each run gets a scheduler of its own, so that its interleaving does not depend on the tests before it. */
export const yieldingOften = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.suspend(() => Effect.withScheduler(effect, yieldingScheduler(1)))

/** Runs an effect in a fiber that is interrupted at the given step, if it takes that many. */
export const cutShort = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  step: number,
): Effect.Effect<Option.Option<A>, E, R> =>
  Effect.gen(function* () {
    const fiber = yield* Effect.fork(effect)
    for (let left = step; left > 0 && fiber.unsafePoll() === null; left--) yield* Effect.yieldNow()
    fiber.unsafeInterruptAsFork(FiberId.none)
    const exit = yield* fiber.await
    return Exit.isInterrupted(exit) ? Option.none() : Option.some(yield* exit)
  })

/** All of a source, by reads that are interrupted at seeded steps, and of which a few bytes at a time are kept. */
export const readFitfully = <E>(source: ByteSource<E>): Effect.Effect<Uint8Array, E> =>
  Effect.gen(function* () {
    const kept: Array<Uint8Array> = []
    for (let tries = 1; ; tries++) {
      // Now and then a read is left alone, since it may have to wait for the system.
      const read = yield* tries % 20 === 0
        ? Effect.asSome(source.read)
        : cutShort(source.read, yield* Random.nextIntBetween(0, 12))
      if (Option.isNone(read)) continue
      if (Option.isNone(read.value)) return concat(kept)
      const chunk = read.value.value
      const size = 1 + Math.floor(chunk.length / 3)
      kept.push(chunk.subarray(0, size))
      yield* source.unread(chunk.subarray(size))
    }
  }).pipe(yieldingOften, Effect.withRandom(Random.make(1)))
