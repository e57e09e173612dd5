/**
 * The pools behind `Parallel` and `Code.par` on Node: threads, a fixed list of servers, and an application's own
 * @effect/cluster. Whatever a pool has to do without, it names in a warning through Effect's logger.
 *
 * The networking code is loaded when a layer is built, so an application pays only for the kind of pool that it uses.
 */
import { availableParallelism } from "node:os"
import type { Sharding } from "@effect/cluster/Sharding"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"
import type * as Scope from "effect/Scope"
import type { Pool, Workers } from "../parallel/pool.js"
import { contextOf } from "../parallel/provide.js"
import {
  type Address,
  ClusterError,
  type ClusterOptions,
  type EntityOptions,
  type ServerOptions,
  type ShardingOptions,
} from "./cluster/options.js"
import { makeThreads, type WorkerFileOption } from "./threads/threads.js"
import { makeWorkClock } from "./threads/workClock.js"

export type { Address, ClusterOptions, EntityOptions, ServerOptions, ShardingOptions }
export { ClusterError }

/** A pool of threads, for {@link layerThreads}. */
export interface ThreadOptions extends WorkerFileOption {
  /** How many threads evaluate, by default one for each core. They share the memory limit equally. */
  readonly threads?: number | undefined
}

/** How many milliseconds of heavy work are done locally before any worker is started. */
const PATIENCE = 50
/** How many milliseconds of work a block holds. A block for another machine is larger, as it costs more to send. */
const THREAD_BLOCK_MILLIS = 50
const REMOTE_BLOCK_MILLIS = 200
/** A cluster's messages may have 1 MiB, and a block's size can only be estimated. */
const CLUSTER_BLOCK_BYTES = 1 << 18

const poolOf = (settings: Omit<Workers, "patience" | "workClock">): Context.Context<Pool> =>
  contextOf({ ...settings, patience: PATIENCE, workClock: makeWorkClock() })

/**
 * A pool of threads. They start when work first proves heavy, and end with the layer. If the process cannot have as
 * many as were asked for, the layer warns once and uses those that it can, or none.
 *
 * @example
 * ```ts
 * import { Code, Machine, NodeAvram, NodeParallel, Tree } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const weighEach = Code.par(Code.map(Code.weight))
 * const weights = Machine.apply(weighEach, Tree.fromIterable([Tree.natural(5), Tree.natural(6)]))
 *
 * NodeAvram.runMain(Effect.asVoid(Effect.provide(weights, NodeParallel.layerThreads({ threads: 4 }))))
 * ```
 */
export const layerThreads = (options: ThreadOptions = {}): Layer.Layer<Pool> =>
  Layer.scopedContext(
    Effect.map(makeThreads(options.threads ?? availableParallelism(), options), (workers) =>
      poolOf({ workers, blockMillis: THREAD_BLOCK_MILLIS }),
    ),
  )

const requireSecret = (secret: Redacted.Redacted): Effect.Effect<void, ClusterError> =>
  Redacted.value(secret) === ""
    ? Effect.fail(new ClusterError({ reason: "NoSecret", message: "the secret is empty" }))
    : Effect.void

/**
 * A pool of a fixed list of servers, each of which runs {@link serve}. The connections are encrypted with a key that is
 * derived from the secret. The layer fails if no server can be used at the start, unless it has a `fallback`.
 *
 * A server that dies or stalls loses nothing, since its blocks are evaluated here. One that starts late, or comes
 * back, is taken into use.
 *
 * @example
 * ```ts
 * import { NodeParallel } from "avram-effect"
 * import { Config, Effect, Layer } from "effect"
 *
 * const servers = [7000, 7001].map((port) => ({ host: "127.0.0.1", port }))
 * const Pool = Layer.unwrapEffect(
 *   Effect.map(Config.redacted("AVRAM_SECRET"), (secret) => NodeParallel.layerCluster({ servers, secret })),
 * )
 * ```
 */
export const layerCluster = (options: ClusterOptions): Layer.Layer<Pool, ClusterError> =>
  Layer.scopedContext(
    Effect.gen(function* () {
      yield* requireSecret(options.secret)
      const { connectAll } = yield* Effect.promise(() => import("./cluster/client.js"))
      const { workers, failure } = yield* connectAll(options)
      const { fallback } = options
      if (failure !== undefined) {
        if (fallback === undefined) return yield* failure
        if (fallback.threads > 0) workers.push(...(yield* makeThreads(fallback.threads, fallback)))
      }
      return poolOf({ workers, blockMillis: REMOTE_BLOCK_MILLIS })
    }),
  )

/**
 * Serves the clients of {@link layerCluster} on one address until the scope closes, and gives that address. Port 0
 * takes any free one. The code that it is sent is jailed, touches no files, and is held to the `Limits` in force
 * here.
 *
 * @example
 * ```ts
 * import { NodeAvram, NodeParallel } from "avram-effect"
 * import { Config, Effect } from "effect"
 *
 * const server = Effect.gen(function* () {
 *   const secret = yield* Config.redacted("AVRAM_SECRET")
 *   yield* NodeParallel.serve({ host: "127.0.0.1", port: 7000, secret, threads: 8 })
 *   return yield* Effect.never
 * })
 *
 * NodeAvram.runMain(Effect.scoped(server))
 * ```
 */
export const serve = (options: ServerOptions): Effect.Effect<Address, ClusterError, Scope.Scope> =>
  Effect.gen(function* () {
    yield* requireSecret(options.secret)
    const server = yield* Effect.promise(() => import("./cluster/server.js"))
    return yield* server.serve(options)
  })

/**
 * Makes a runner of an application's @effect/cluster evaluate blocks for {@link layerSharding}. Every runner needs
 * it. The code that it is sent is jailed, touches no files, and is held to the `Limits` in force here. Who may send
 * code, and whether it is encrypted on the way, is up to the cluster.
 *
 * @example
 * ```ts
 * import { NodeClusterSocket } from "@effect/platform-node"
 * import { NodeParallel } from "avram-effect"
 * import { Layer } from "effect"
 *
 * // It still needs the cluster's database, as a SqlClient.
 * const Runner = NodeParallel.layerEntity({ threads: 8 }).pipe(Layer.provide(NodeClusterSocket.layer()))
 * ```
 */
export const layerEntity = (options: EntityOptions = {}): Layer.Layer<never, never, Sharding> =>
  Layer.unwrapEffect(
    Effect.map(
      Effect.promise(() => import("./cluster/sharding.js")),
      (sharding) => sharding.layerEntity(options),
    ),
  )

/**
 * A pool over an application's @effect/cluster, whose runners have {@link layerEntity}. Membership and failover are the
 * cluster's own. While it has no runner, work is done locally.
 *
 * @example
 * ```ts
 * import { NodeClusterSocket } from "@effect/platform-node"
 * import { NodeParallel } from "avram-effect"
 * import { Layer } from "effect"
 *
 * // It still needs the cluster's database, as a SqlClient.
 * const Pool = NodeParallel.layerSharding({ workers: 32 }).pipe(
 *   Layer.provide(NodeClusterSocket.layer({ clientOnly: true })),
 * )
 * ```
 */
export const layerSharding = (options: ShardingOptions = {}): Layer.Layer<Pool, never, Sharding> =>
  Layer.effectContext(
    Effect.gen(function* () {
      const { entityWorkers } = yield* Effect.promise(() => import("./cluster/sharding.js"))
      const workers = yield* entityWorkers(options)
      return poolOf({ workers, blockMillis: REMOTE_BLOCK_MILLIS, blockBytes: CLUSTER_BLOCK_BYTES })
    }),
  )
