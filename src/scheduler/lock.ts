/**
 * A mutex that is safe under interruption. Effect's semaphore is not used, because a fiber that is interrupted just
 * after it takes a permit never gives that permit back, and every later fiber then waits for ever.
 */
import * as Effect from "effect/Effect"
import { WaitingList } from "./waitingList.js"

/** Runs an effect once every effect that was given to this lock before it has ended. */
export type Lock = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>

/** Makes a lock. The first fiber in its queue holds it, and each of the others waits at a latch of its own. */
export const makeLock = (): Lock => {
  const queue = new WaitingList<Effect.Latch | undefined>()
  return (effect) =>
    Effect.uninterruptibleMask((restore) => {
      // If the queue is empty the lock is free, and this fiber needs no latch to wait at.
      const latch = queue.first === undefined ? undefined : Effect.unsafeMakeLatch()
      const position = queue.add(latch)
      const leave = Effect.sync(() => {
        queue.remove(position)
        // If this fiber was only waiting, the first is still the holder, and opening its latch again changes nothing.
        queue.first?.value?.unsafeOpen()
      })
      return Effect.ensuring(restore(latch === undefined ? effect : latch.whenOpen(effect)), leave)
    })
}
