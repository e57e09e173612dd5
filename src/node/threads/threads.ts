/**
 * Makes the threads of a pool for parallel evaluation. Each is a `Worker`: it is sent a program and then blocks, which
 * are runs of arguments or lines to apply the program to. None starts until it is needed, one that dies is replaced,
 * and all end with the scope.
 */
import { existsSync } from "node:fs"
import { pathToFileURL } from "node:url"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { onDemand } from "../../parallel/onDemand.js"
import type { Worker, WorkerLost } from "../../parallel/pool.js"
import { decodeReply } from "../../parallel/wire.js"
import { Limits } from "../../services/Limits.js"
import { reasonOf } from "../stdio/descriptors.js"
import { workerFile } from "./files.js"
import type { ThreadSettings } from "./platformThread.js"
import { threadAllowance } from "./spawn.js"

/** Where a bundled application keeps the file that threads run. */
export interface WorkerFileOption {
  /**
   * The path or URL of a copy of this package's `dist/blockWorker.cjs`. By default that file is looked for beside the
   * running code, and in the package.
   */
  readonly workerFile?: string | URL | undefined
}

/** The URL of the file that threads run, or undefined if the file does not exist. */
const locate = (named: WorkerFileOption["workerFile"]): URL | undefined => {
  if (named === undefined) return workerFile("blockWorker")
  const file = typeof named === "string" && !named.startsWith("file:") ? pathToFileURL(named) : new URL(named)
  return existsSync(file) ? file : undefined
}

/** Makes one worker, whose thread starts on first use. `warn` is told if the thread cannot start. */
const makeThread = Effect.fnUntraced(function* (
  file: URL,
  settings: ThreadSettings,
  warn: (failure: WorkerLost) => Effect.Effect<void>,
) {
  const thread = yield* Effect.promise(() => import("./platformThread.js")).pipe(
    Effect.flatMap(({ startThread }) => startThread(file, settings)),
    Effect.tapError(warn),
    onDemand,
  )
  let requestsUnderWay = 0
  const exchange: Worker["exchange"] = (request) =>
    Effect.acquireUseRelease(
      Effect.sync(() => requestsUnderWay++),
      () => thread.use((send) => send(request)),
      () => Effect.sync(() => requestsUnderWay--),
    ).pipe(
      // After a block has exceeded the thread's limits, the caller evaluates the block itself, and may need the whole
      // memory limit. The thread's heap would stay until V8 next collects, so the thread is ended, which frees it at
      // once. A thread that is still busy with another request is left running.
      Effect.tap((reply) =>
        decodeReply(reply).kind === "OverLimit" && requestsUnderWay === 0 ? thread.close : Effect.void,
      ),
    )
  return { ready: thread.use(() => Effect.void), exchange }
})

/**
 * Up to `wanted` threads, which share the memory limit equally. If there can only be fewer, or none, this logs one
 * warning that says why.
 */
export const makeThreads = (
  wanted: number,
  options: WorkerFileOption,
): Effect.Effect<ReadonlyArray<Worker>, never, Scope.Scope> =>
  Effect.gen(function* () {
    const file = locate(options.workerFile)
    if (file === undefined) {
      const missing = String(options.workerFile ?? "blockWorker.cjs")
      const remedy = "copy avram-effect's dist/blockWorker.cjs, and name the copy in the option workerFile"
      return yield* Effect.as(
        Effect.logWarning(`no threads are used, as ${missing} is missing; ${remedy}`),
        [],
      )
    }

    // The `|| 1` is for NaN.
    const asked = Math.max(Math.floor(wanted), 1) || 1
    const allowance = threadAllowance()
    const count = Math.min(asked, allowance.count)
    if (count < asked) yield* Effect.logWarning(`using ${count} of ${asked} threads; ${allowance.bound}`)

    let hasWarned = false
    const warnOnce = ({ cause }: WorkerLost): Effect.Effect<void> => {
      if (hasWarned) return Effect.void
      hasWarned = true
      return Effect.logWarning(`a thread could not start; ${reasonOf(cause)}`)
    }
    const settings = { limits: yield* Limits, memoryShare: 1 / count }
    return yield* Effect.replicateEffect(makeThread(file, settings, warnOnce), count)
  })
