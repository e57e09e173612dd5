/** One of the platform's workers, which passes on interruption and replaces its thread if that dies. */
import * as Threads from "node:worker_threads"
import * as PlatformWorker from "@effect/platform/Worker"
import * as NodeWorker from "@effect/platform-node/NodeWorker"
import * as Effect from "effect/Effect"
import * as Logger from "effect/Logger"
import * as LogLevel from "effect/LogLevel"
import type * as Scope from "effect/Scope"
import { type Worker, WorkerLost } from "../../parallel/pool.js"
import type * as Limits from "../../services/Limits.js"

export const start = (
  file: URL,
  limits: Limits.Settings,
): Effect.Effect<Worker["exchange"], WorkerLost, Scope.Scope> =>
  Effect.gen(function* () {
    let thread: Threads.Worker | undefined
    const spawn = () => (thread = new Threads.Worker(file, { workerData: limits, execArgv: [] }))
    // The platform would ask it to stop and wait, for as long as it takes to start.
    const terminate = Effect.sync(() => void thread?.terminate())
    const worker = yield* Effect.flatMap(PlatformWorker.WorkerManager, (manager) =>
      manager.spawn<Uint8Array, Uint8Array, never>({}),
    ).pipe(
      Effect.provide(NodeWorker.layer(spawn)),
      Effect.onError(() => terminate),
    )
    yield* Effect.addFinalizer(() => terminate)
    return (request: Uint8Array) =>
      worker.executeEffect(request).pipe(
        Effect.catchAllDefect(Effect.fail),
        Effect.mapError((cause) => new WorkerLost({ cause })),
      )
  }).pipe(
    Effect.mapError((cause) => new WorkerLost({ cause })),
    // It logs each death to standard output, where a command's results go.
    Logger.withMinimumLogLevel(LogLevel.None),
  )
