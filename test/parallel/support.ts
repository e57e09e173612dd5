import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Code from "../../src/code/Code.js"
import { makeEvaluator } from "../../src/parallel/evaluator.js"
import type { Worker } from "../../src/parallel/pool.js"
import { contextOf } from "../../src/parallel/provide.js"
import { decodeReply, decodeRequest, type Reply, type Request } from "../../src/parallel/wire.js"

export interface Exchange {
  readonly worker: number
  readonly request: Request
  readonly reply: Reply
}

/** A pool in this thread that keeps a log, and whose workers can be made to misbehave. */
export const watchedPool = (
  alter: (worker: Worker, index: number) => Worker = (worker) => worker,
  patience = 0,
) => {
  const log: Array<Exchange> = []
  const workerAt = (index: number) =>
    Effect.map(makeEvaluator, (evaluate) =>
      alter(
        {
          ready: Effect.void,
          exchange: (request) =>
            Effect.tap(evaluate(request), (reply) =>
              log.push({ worker: index, request: decodeRequest(request)!, reply: decodeReply(reply) }),
            ),
        },
        index,
      ),
    )
  const layer = Layer.effectContext(
    Effect.map(Effect.forEach([0, 1, 2], workerAt), (workers) =>
      contextOf({ workers, patience, blockMillis: 5 }),
    ),
  )
  return { layer, log, done: () => log.filter(({ reply }) => reply.kind === "Done") }
}

/** Gives its argument after about 2^levels steps, none of which can be remembered. */
export const slowIdentity = (levels: number): Code.Code =>
  levels === 0 ? Code.identity : ((f) => Code.compose(f, f))(slowIdentity(levels - 1))
