/**
 * Runs a synchronous call so that it can be stopped. Most calls are short, so each is first tried here, under
 * V8's watchdog. One that the watchdog cuts short is made again in a worker thread, which interruption ends, and
 * from then on its module's calls go straight there.
 */
import { availableParallelism } from "node:os"
import { createContext, Script } from "node:vm"
import { Worker } from "node:worker_threads"
import * as Effect from "effect/Effect"
import { type LongCall, type Run, runHere } from "../../machine/library/longCall.js"
import { runTask, type Task } from "../../scheduler/tasks.js"
import { workerFile } from "./files.js"
import type { Reply, Request } from "./routineMessages.js"

/** In milliseconds: how long a call may hold up this thread, and how long an idle worker is kept. */
const PATIENCE = 20
const IDLE = 10_000

const script = new Script("call()")
const scope: { call?: (() => unknown) | undefined } = createContext({})
const slowModules = new Set<string>()

const isTimeout = (thrown: unknown): boolean =>
  typeof thrown === "object" &&
  thrown !== null &&
  "code" in thrown &&
  thrown.code === "ERR_SCRIPT_EXECUTION_TIMEOUT"

/** A task, so that many attempts at once take turns. It gives undefined if the call must go to a worker. */
function* attempt({ module, here, args, discard }: LongCall): Task<Reply | undefined> {
  // A routine may write to its arguments, and they may be needed again.
  const copies = structuredClone(args)
  yield
  if (slowModules.has(module)) return undefined
  scope.call = () => here(copies)
  try {
    return { result: script.runInContext(scope, { timeout: PATIENCE }) }
  } catch (thrown) {
    if (!isTimeout(thrown)) return { thrown }
    discard()
    slowModules.add(module)
    return undefined
  } finally {
    scope.call = undefined
  }
}

/** More threads than cores, so that a few endless calls do not keep every other waiting. */
const threads = Effect.unsafeMakeSemaphore(4 * availableParallelism())
const idle = new Map<Worker, NodeJS.Timeout>()

const hire = (file: URL): Worker => {
  const [worker = new Worker(file, { execArgv: [] }).on("error", () => {})] = idle.keys()
  clearTimeout(idle.get(worker))
  idle.delete(worker)
  worker.ref()
  return worker
}

const rest = (worker: Worker): void => {
  worker.unref()
  idle.set(worker, setTimeout(() => idle.delete(worker) && void worker.terminate(), IDLE).unref())
}

const inWorker = (file: URL, { module, name, args }: LongCall): Effect.Effect<Reply> =>
  Effect.async((resume) => {
    let worker: Worker | undefined
    const end = (reply: Reply, isSound: boolean): void => {
      worker?.off("message", onMessage).off("error", onError).off("exit", onExit)
      if (isSound) rest(worker!)
      else void worker?.terminate()
      resume(Effect.succeed(reply))
    }
    const onMessage = (reply: Reply): void => end(reply, true)
    const onError = (thrown: unknown): void => end({ thrown }, false)
    const onExit = (): void => onError(new Error(`the thread that ran ${name} has ended`))
    try {
      worker = hire(file).on("message", onMessage).on("error", onError).on("exit", onExit)
      worker.postMessage({ module, name, args } satisfies Request)
    } catch (thrown) {
      onError(thrown)
    }
    return Effect.sync(onExit)
  })

const file = workerFile("routineWorker")

export const run: Run = (call) =>
  file === undefined
    ? runHere(call)
    : Effect.suspend(() =>
        slowModules.has(call.module) ? Effect.succeed(undefined) : runTask(() => attempt(call)),
      ).pipe(
        Effect.flatMap((reply) =>
          reply ? Effect.succeed(reply) : threads.withPermits(1)(inWorker(file, call)),
        ),
        Effect.flatMap((reply) =>
          "result" in reply ? Effect.succeed(reply.result) : Effect.fail(reply.thrown),
        ),
      )
