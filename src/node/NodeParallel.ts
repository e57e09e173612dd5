/**
 * The pools behind `Parallel` and `Code.par` on Node: threads, and servers on other machines.
 *
 * The link to a server is not encrypted, and the secret travels over it. Use a network that you trust, or a tunnel.
 */
import { availableParallelism } from "node:os"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"
import type * as Scope from "effect/Scope"
import { RoutineRunner } from "../machine/library/longCall.js"
import { makeEvaluator } from "../parallel/evaluator.js"
import type { Pool, Worker } from "../parallel/pool.js"
import { contextOf } from "../parallel/provide.js"
import { type Address, ClusterError, type ClusterOptions, type ServerOptions } from "./cluster/options.js"
import { runStoppably } from "./threads/stoppable.js"
import { threads } from "./threads/threads.js"

export { type Address, ClusterError, type ClusterOptions, type ServerOptions } from "./cluster/options.js"

/** A pool of threads, by default one for each core. They start when work first proves heavy, and end with the layer. */
export const layerThreads = (options: { readonly threads?: number | undefined } = {}): Layer.Layer<Pool> =>
  Layer.scopedContext(
    Effect.map(threads(options.threads ?? availableParallelism()), (workers) =>
      contextOf({ workers, patience: 50, blockMillis: 50 }),
    ),
  )

const requireSecret = (secret: Redacted.Redacted): Effect.Effect<void, ClusterError> =>
  Redacted.value(secret) === ""
    ? Effect.fail(new ClusterError({ reason: "NoSecret", message: "the secret is empty" }))
    : Effect.void

/**
 * A pool of the servers that answer now and accept the secret. It fails if there are none. A server that later dies
 * or stalls loses nothing: its blocks run on the others, or here.
 */
export const layerCluster = (options: ClusterOptions): Layer.Layer<Pool, ClusterError> =>
  Layer.scopedContext(
    requireSecret(options.secret).pipe(
      Effect.zipRight(Effect.promise(() => import("./cluster/client.js"))),
      Effect.flatMap(({ connect }) => connect(options)),
      Effect.map((workers) => contextOf({ workers, patience: 50, blockMillis: 200 })),
    ),
  )

const ownThread: Effect.Effect<ReadonlyArray<Worker>> = makeEvaluator.pipe(
  Effect.provideService(RoutineRunner, runStoppably),
  Effect.map((exchange) => [{ ready: Effect.void, exchange }]),
)

/**
 * Serves blocks on one address until the scope closes, and gives that address; port 0 takes any free one.
 * The code that it is sent is jailed, touches no files, and is held to the `Limits` in force here.
 */
export const serve = (options: ServerOptions): Effect.Effect<Address, ClusterError, Scope.Scope> =>
  Effect.gen(function* () {
    yield* requireSecret(options.secret)
    const server = yield* Effect.promise(() => import("./cluster/server.js"))
    return yield* server.serve(
      options,
      yield* options.threads === undefined ? ownThread : threads(options.threads),
    )
  })
