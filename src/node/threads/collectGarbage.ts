/**
 * Gives the memory of an idle worker (a thread or server that evaluates programs for a client) back to the system. The
 * worker drops its programs when it goes idle, but their memory is freed only when V8 collects garbage, and V8 does
 * that when something is allocated, which an idle worker never does.
 */
import * as Effect from "effect/Effect"

/**
 * Collects this thread's garbage. Unless Node was started with `--expose-gc`, only the inspector can ask for that.
 * Where there is no inspector, this does nothing.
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
