/**
 * Evaluates work for remote clients on this process's threads, by answering the RPCs of `protocol.ts`. Both our own
 * server and a runner (a process of an @effect/cluster) use this. A request is a piece of a client's program, or a
 * block, which is a run of arguments or lines to apply that program to.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { RoutineRunner } from "../../machine/library/longCall.js"
import { makeEvaluator } from "../../parallel/evaluator.js"
import type { Worker } from "../../parallel/pool.js"
import { bareReply, decodeReply } from "../../parallel/wire.js"
import { Limits } from "../../services/Limits.js"
import { collectGarbage } from "../threads/collectGarbage.js"
import { runStoppably } from "../threads/stoppable.js"
import { makeThreads } from "../threads/threads.js"
import type { Warn } from "./boundedLog.js"
import type { EvaluatorOptions } from "./options.js"
import { type Capacity, Unavailable } from "./protocol.js"

/**
 * Answers one client's `Exchange` RPCs: passes the encoded request to the thread that it names, and gives the reply.
 */
export type Exchange = (payload: {
  readonly thread: number
  readonly request: Uint8Array
}) => Effect.Effect<Uint8Array, Unavailable>

/** A process's threads, as its clients see them. */
export interface Handlers {
  readonly capacity: typeof Capacity.Type
  /** Makes the handler for a new client. `client` names it in warnings. */
  readonly exchangeFor: (client: string) => Exchange
}

/**
 * A thread shares its time among this many blocks, so that one client's endless block cannot keep the others out. Any
 * more are refused, which bounds the memory that clients can take together.
 */
const BLOCKS_PER_THREAD = 4

/** The threads that were asked for, or the process's own thread if none was asked for or none can be started. */
const workersFor = Effect.fnUntraced(function* (options: EvaluatorOptions) {
  const threads = options.threads === undefined ? [] : yield* makeThreads(options.threads, options)
  if (threads.length > 0) return threads
  const exchange = yield* Effect.provideService(
    makeEvaluator({ releaseMemory: collectGarbage }),
    RoutineRunner,
    runStoppably,
  )
  return [{ ready: Effect.void, exchange } satisfies Worker]
})

/**
 * Makes the handlers. No request or reply may have more than `maxBytes`, and a request must also fit the limit on input
 * and a quarter of the limit on memory.
 */
export const makeHandlers = (
  options: EvaluatorOptions,
  maxBytes: number,
  warn: Warn,
): Effect.Effect<Handlers, never, Scope.Scope> =>
  Effect.gen(function* () {
    const { inputSize, memory } = yield* Limits
    const threads = (yield* workersFor(options)).map((worker: Worker) => ({ worker, blocks: 0 }))
    let clients = 0

    const exchangeFor = (client: string): Exchange => {
      // Each client's numbering of the threads starts one thread further on, so that clients which use few threads do
      // not all use the same ones.
      const first = clients++
      const refuse = (why: string) => Effect.zipRight(warn(`${client}: ${why}`), new Unavailable())
      const checked = (reply: Uint8Array): Effect.Effect<Uint8Array> =>
        reply.length > maxBytes || decodeReply(reply).kind === "OverLimit"
          ? Effect.as(warn(`${client}: a block exceeded the limits`), bareReply("OverLimit"))
          : Effect.succeed(reply)

      return ({ thread: index, request }) => {
        const thread = threads[(first + index) % threads.length]!
        return Effect.acquireUseRelease(
          Effect.sync(() => ++thread.blocks),
          (blocks) =>
            blocks > BLOCKS_PER_THREAD
              ? refuse("a block was refused, as the server is busy")
              : Effect.matchEffect(thread.worker.exchange(request), {
                  onSuccess: checked,
                  onFailure: () => refuse("a block was lost with its thread"),
                }),
          () => Effect.sync(() => thread.blocks--),
        )
      }
    }

    const maxRequestBytes = Math.floor(Math.min(maxBytes, inputSize, memory / 4))
    return { capacity: { threads: threads.length, maxRequestBytes }, exchangeFor }
  })
