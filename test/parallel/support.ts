// Pools and programs for the tests of spreading.
import { expect } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as Code from "../../src/code/Code.js"
import { makeEvaluator } from "../../src/parallel/evaluator.js"
import type { Worker, Workers } from "../../src/parallel/pool.js"
import { contextOf } from "../../src/parallel/provide.js"
import { encodeTree } from "../../src/parallel/treeEncoding.js"
import {
  decodeReply,
  decodeRequest,
  encodeRequest,
  encodeTerms,
  type Reply,
  type Request,
} from "../../src/parallel/wire.js"
import * as Limits from "../../src/services/Limits.js"
import * as Tree from "../../src/tree/Tree.js"
import { complete } from "../../src/tree/work.js"

export interface Exchange {
  readonly worker: number
  readonly request: Request
  readonly reply: Reply
}

interface PoolOptions extends Partial<Omit<Workers, "workers">> {
  /** Changes how a worker behaves. */
  readonly alter?: (worker: Worker, index: number) => Worker
}

/** A pool of three workers in this thread, which logs every exchange. `done` gives those of blocks that succeeded. */
export const watchedPool = ({ alter = (worker) => worker, ...settings }: PoolOptions = {}) => {
  const log: Array<Exchange> = []
  const workerAt = (index: number) =>
    Effect.map(makeEvaluator(), (evaluate): Worker => {
      const worker = alter({ ready: Effect.void, exchange: evaluate }, index)
      const exchange = (request: Uint8Array) =>
        Effect.tap(worker.exchange(request), (reply) =>
          log.push({ worker: index, request: decodeRequest(request)!, reply: decodeReply(reply) }),
        )
      return { ...worker, exchange }
    })
  const layer = Layer.scopedContext(
    Effect.map(Effect.forEach([0, 1, 2], workerAt), (workers) =>
      contextOf({ workers, patience: 0, blockMillis: 5, ...settings }),
    ),
  )
  const blocks = () => log.filter(({ request }) => request.piece === undefined)
  return { layer, log, blocks, done: () => blocks().filter(({ reply }) => reply.kind === "Done") }
}

/** Gives its argument after about 2^levels steps, none of which can be remembered. */
export const slowIdentity = (levels: number): Code.Code =>
  levels === 0 ? Code.identity : ((f) => Code.compose(f, f))(slowIdentity(levels - 1))

export const naturals = (count: number) => Array.from({ length: count }, (_, index) => Tree.natural(index))

export const same = (a: ReadonlyArray<Tree.Tree>, b: ReadonlyArray<Tree.Tree>) =>
  expect(Tree.equals(Tree.fromIterable(a), Tree.fromIterable(b))).toBe(true)

/** The requests that load a program into a worker in one piece, and that apply it to a tree. */
export const requestsFor = (id: string, program: Tree.Tree, limits = Limits.defaults) => {
  const terms = encodeTerms({
    id,
    form: "tree",
    version: "0.13.0",
    limits,
    libraries: [],
    countsProfiles: false,
  })
  const code = complete(encodeTree(program))
  return {
    load: complete(encodeRequest({ terms, piece: { total: code.length, offset: 0 } }, [code])),
    apply: (argument: Tree.Tree) => complete(encodeRequest({ terms }, [complete(encodeTree(argument))])),
  }
}

/** Sends a request, and gives the kind of the reply. */
export const kindOf = <E>(
  exchange: (request: Uint8Array) => Effect.Effect<Uint8Array, E>,
  request: Uint8Array,
) => Effect.map(exchange(request), (reply) => decodeReply(reply).kind)

/** A logger that keeps its messages. */
export const keptLog = () => {
  const messages: Array<string> = []
  const logger = Logger.make(({ message }) => void messages.push(String(message)))
  return { messages, layer: Logger.replace(Logger.defaultLogger, logger) }
}

/** Waits for the event loop's next turn, whatever the Effect clock. */
export const nextTurn = Effect.promise(() => new Promise((resolve) => setTimeout(resolve, 1)))

/** Lets the event loop run until something holds. */
export const until = (holds: () => unknown) => Effect.repeat(nextTurn, { until: () => Boolean(holds()) })
