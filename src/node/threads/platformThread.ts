/**
 * Starts one thread that runs `blockWorker.ts`, which evaluates programs on this thread's behalf, and talks to it
 * through @effect/platform's `Worker`, which matches replies to requests and passes interruption on. This is a module
 * of its own so that a run that starts no thread need not load that part of the platform.
 */
import * as PlatformWorker from "@effect/platform/Worker"
import * as NodeWorker from "@effect/platform-node/NodeWorker"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Logger from "effect/Logger"
import * as LogLevel from "effect/LogLevel"
import type * as Scope from "effect/Scope"
import { firstToEnd } from "../../parallel/firstToEnd.js"
import type { Opened } from "../../parallel/onDemand.js"
import { type Worker, WorkerLost } from "../../parallel/pool.js"
import type * as Limits from "../../services/Limits.js"
import { spawnThread } from "./spawn.js"

/** What a thread is started with. */
export interface ThreadSettings {
  readonly limits: Limits.Settings
  /** The fraction of the memory limit that this thread may use, since all the threads of a pool share that limit. */
  readonly memoryShare: number
}

const asLost = (cause: unknown): WorkerLost => new WorkerLost({ cause })

/**
 * Starts a thread, which ends with the scope, and waits until it can answer. The result has the function that sends the
 * thread a request and gives its reply, and an effect that fails when the thread dies.
 */
export const startThread = (
  file: URL,
  settings: ThreadSettings,
): Effect.Effect<Opened<Worker["exchange"]>, WorkerLost, Scope.Scope> =>
  Effect.gen(function* () {
    const exited = yield* Deferred.make<never, WorkerLost>()
    const spawn = Effect.try({ try: () => spawnThread(file, settings), catch: asLost })
    const thread = yield* Effect.acquireRelease(spawn, (each) => Effect.promise(() => each.terminate()))
    const fail = (cause: unknown): void => Deferred.unsafeDone(exited, Effect.fail(asLost(cause)))
    thread.on("error", fail).on("exit", (status) => fail(`it ended with status ${status}`))
    const lost = Deferred.await(exited)

    const worker = yield* PlatformWorker.WorkerManager.pipe(
      Effect.flatMap((manager) => manager.spawn<Uint8Array, Uint8Array, never>({})),
      Effect.provide(NodeWorker.layer(() => thread)),
      Effect.mapError(asLost),
      // The platform logs a thread's death with a stack trace. That is silenced, since callers get a `WorkerLost`
      // instead.
      Logger.withMinimumLogLevel(LogLevel.None),
      (starting) => firstToEnd(starting, lost),
      // The platform's own finalizer asks the thread to stop and waits for up to five seconds. This finalizer is added
      // later, so it runs first, and ends the thread at once.
      Effect.ensuring(Effect.addFinalizer(() => Effect.sync(() => void thread.terminate()))),
    )
    const exchange: Worker["exchange"] = (request) =>
      Effect.catchAllCause(worker.executeEffect(request), (cause) => Effect.fail(asLost(cause)))
    return { value: exchange, lost }
  })
