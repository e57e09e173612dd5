/**
 * Gives the memory of an idle worker back to the system. A dropped program's heap is freed only when V8 collects
 * garbage, and V8 does that when something is allocated, which an idle worker never does.
 */
import * as Effect from "effect/Effect"

/**
 * Collects this thread's garbage. Without a flag only the inspector can ask for that, so where there is none this
 * does nothing.
 */
export const collectGarbage: Effect.Effect<void> = Effect.ignore(
  Effect.tryPromise(async () => {
    const { Session } = await import("node:inspector/promises")
    const session = new Session()
    session.connect()
    await session.post("HeapProfiler.collectGarbage")
    // The reply comes from within the collection, and disconnecting there would deadlock.
    setImmediate(() => session.disconnect())
  }),
)
