/** Workers that are threads. None is started until it is wanted, and they end with the scope. */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import { type Worker, WorkerLost } from "../../parallel/pool.js"
import { Limits } from "../../services/Limits.js"
import { workerFile } from "./files.js"

const thread: Effect.Effect<Worker, never, Scope.Scope> = Effect.gen(function* () {
  const scope = yield* Effect.scope
  const limits = yield* Limits
  const start = Effect.gen(function* () {
    const file = workerFile("blockWorker")
    if (file === undefined) return yield* new WorkerLost({ cause: "the worker's bundle is missing" })
    const platform = yield* Effect.promise(() => import("./platformThread.js"))
    return yield* Scope.extend(platform.start(file, limits), scope)
  })
  // In a fiber of its own, so that it goes on starting if whoever first wanted it is interrupted.
  const starting = yield* Effect.cached(Effect.forkIn(Effect.interruptible(start), scope))
  const started = Effect.flatMap(Effect.uninterruptible(starting), Fiber.join)
  return {
    ready: Effect.asVoid(started),
    exchange: (request) => Effect.flatMap(started, (exchange) => exchange(request)),
  }
})

export const threads = (count: number): Effect.Effect<ReadonlyArray<Worker>, never, Scope.Scope> =>
  Effect.replicateEffect(thread, Math.max(Math.floor(count), 1) || 1)
