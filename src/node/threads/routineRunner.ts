/**
 * Makes a library's synchronous call, such as one into LAPACK, in such a way that it can be interrupted. The function
 * that is called is known as a routine, and the routines of one module share their state.
 *
 * Only ending a thread can stop such a call, but most calls are too short to be worth a thread. So each is first
 * tried in this thread, under the time limit of `node:vm`. A call that reaches the limit is made again in a worker
 * thread, and from then on all calls into its module go straight there. Where no thread can be started, calls simply
 * run to their end here.
 */
import { availableParallelism } from "node:os"
import { createContext, Script } from "node:vm"
import type { Worker } from "node:worker_threads"
import * as Effect from "effect/Effect"
import { type LongCall, type Run, runHere } from "../../machine/library/longCall.js"
import { makeLock } from "../../scheduler/lock.js"
import { runTask, type Task } from "../../scheduler/tasks.js"
import { workerFile } from "./files.js"
import type { Reply, Request } from "./routineMessages.js"
import { spawnThread, threadAllowance } from "./spawn.js"

/** How many milliseconds a call may hold up this thread. */
const TIME_LIMIT = 20
/** For how many milliseconds an idle thread is kept. */
const IDLE_TIME = 10_000
/**
 * The most calls that run in threads at once. That is up to four for each core, so that a few endless calls do not keep
 * all others waiting.
 */
const MAX_THREADS = Math.min(4 * availableParallelism(), threadAllowance().count)

/** `node:vm` can put a time limit only on a script, so the call is made by a script that finds it in its context. */
const script = new Script("call()")
const scriptContext: { call?: (() => unknown) | undefined } = createContext({})
/** The modules in which a call has reached the time limit. */
const slowModules = new Set<string>()

const isTimeout = (thrown: unknown): boolean =>
  typeof thrown === "object" &&
  thrown !== null &&
  "code" in thrown &&
  thrown.code === "ERR_SCRIPT_EXECUTION_TIMEOUT"

/**
 * Tries a call in this thread, and gives undefined if it must go to a worker. It is a `Task`, a generator that the
 * scheduler runs, so that the event loop still gets to run between the tries when there are many at once.
 */
function* tryHere({ module, here, args, discard }: LongCall): Task<Reply | undefined> {
  // A routine may write to its arguments, and a worker may need them afterwards.
  const copies = structuredClone(args)
  yield
  // Another call may have found the module slow while this one was paused.
  if (slowModules.has(module)) return undefined
  scriptContext.call = () => here(copies)
  try {
    return { result: script.runInContext(scriptContext, { timeout: TIME_LIMIT }) }
  } catch (thrown) {
    if (!isTimeout(thrown)) return { thrown }
    // The routine was cut off midway, and may have left its module's state half updated.
    discard()
    slowModules.add(module)
    return undefined
  } finally {
    scriptContext.call = undefined
  }
}

/** The threads that have no call, each with the timer that will end it. They do not keep the process alive. */
const idleThreads = new Map<Worker, NodeJS.Timeout>()

/** A thread can die while it is idle, as when a routine's timer throws. A call that took it then would never be answered. */
const startThread = (file: URL): Worker => {
  const thread = spawnThread(file)
  return thread.once("exit", () => idleThreads.delete(thread))
}

/** Takes an idle thread, or starts a new one if there is none. */
const takeThread = (file: URL): Worker => {
  const [thread = startThread(file)] = idleThreads.keys()
  clearTimeout(idleThreads.get(thread))
  idleThreads.delete(thread)
  thread.ref()
  return thread
}

const keepIdle = (thread: Worker): void => {
  const end = (): void => {
    idleThreads.delete(thread)
    void thread.terminate()
  }
  thread.unref()
  idleThreads.set(thread, setTimeout(end, IDLE_TIME).unref())
}

/** Makes a call in a worker thread. Interruption ends the thread. */
const callInThread = (file: URL, { module, name, args }: LongCall): Effect.Effect<Reply> =>
  Effect.async((resume) => {
    let thread: Worker | undefined
    const finish = (reply: Reply, isReusable: boolean): void => {
      thread?.off("message", onMessage).off("error", onError).off("exit", onExit)
      if (isReusable) keepIdle(thread!)
      else void thread?.terminate()
      resume(Effect.succeed(reply))
    }
    const onMessage = (reply: Reply): void => finish(reply, true)
    const onError = (thrown: unknown): void => finish({ thrown }, false)
    const onExit = (): void => onError(new Error(`the thread that ran ${name} has ended`))
    try {
      thread = takeThread(file).on("message", onMessage).on("error", onError).on("exit", onExit)
      thread.postMessage({ module, name, args } satisfies Request)
    } catch (thrown) {
      onError(thrown)
    }
    // This runs on interruption, and ends the thread.
    return Effect.sync(onExit)
  })

const queue = makeLock()
const hasFreeThread = Effect.unsafeMakeLatch(true)
let busyThreads = 0

/**
 * Runs a call once fewer than `MAX_THREADS` are under way. Calls wait in order, and only the first waits at the
 * latch.
 */
const whenThreadIsFree = (call: Effect.Effect<Reply>): Effect.Effect<Reply> =>
  Effect.suspend(() => {
    let isCounted = false
    const enter = Effect.sync(() => {
      isCounted = true
      if (++busyThreads >= MAX_THREADS) hasFreeThread.unsafeClose()
    })
    const leave = Effect.sync(() => {
      if (!isCounted) return
      busyThreads--
      hasFreeThread.unsafeOpen()
    })
    return Effect.ensuring(Effect.zipRight(queue(hasFreeThread.whenOpen(enter)), call), leave)
  })

/** The file that threads run, or undefined if no thread can be used. */
const file = MAX_THREADS > 0 ? workerFile("routineWorker") : undefined

/** Gives the routine's result, or fails with what it threw. */
export const run: Run = (call) =>
  file === undefined
    ? runHere(call)
    : Effect.suspend(() =>
        slowModules.has(call.module) ? Effect.succeed(undefined) : runTask(() => tryHere(call)),
      ).pipe(
        Effect.flatMap((reply) =>
          reply ? Effect.succeed(reply) : whenThreadIsFree(callInThread(file, call)),
        ),
        Effect.flatMap((reply) =>
          "result" in reply ? Effect.succeed(reply.result) : Effect.fail(reply.thrown),
        ),
      )
