/**
 * Has programs evaluated on an application's own @effect/cluster. Each worker is an entity, an addressable object that
 * lives on one of the cluster's processes, its runners. A worker is sent a program and then blocks, which are runs of
 * arguments or lines to apply the program to. The cluster decides which runner has each entity, and when a runner goes
 * it sends the unanswered requests to the entity's next runner. The new runner answers that it does not have the
 * program, and the client sends the program again, as it would to any worker.
 */
import * as Entity from "@effect/cluster/Entity"
import type { Sharding } from "@effect/cluster/Sharding"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { firstToEnd } from "../../parallel/firstToEnd.js"
import { type Worker, WorkerLost } from "../../parallel/pool.js"
import { bareReply } from "../../parallel/wire.js"
import { makeBoundedLog } from "./boundedLog.js"
import { makeHandlers } from "./handlers.js"
import type { EntityOptions, ShardingOptions } from "./options.js"
import { PROTOCOL, WorkerRpcs } from "./protocol.js"

/**
 * The most bytes in a request or a reply. The cluster's cost of receiving a message grows with the square of its size,
 * and an oversized one is never answered.
 */
const MAX_BYTES = 1 << 20
const DEFAULT_TIMEOUT = "1 minute"
const DEFAULT_WORKERS = 8

/** The entity's type has the protocol's version in it, so a client never reaches a runner of another version. */
const WorkerEntity = Entity.fromRpcGroup(`${PROTOCOL}/Worker`, WorkerRpcs)

/** Registers the entity on a runner. All its instances there share the runner's threads. */
export const layerEntity = (options: EntityOptions): Layer.Layer<never, never, Sharding> =>
  Layer.unwrapScoped(
    Effect.gen(function* () {
      const warn = yield* makeBoundedLog
      const { capacity, exchangeFor } = yield* makeHandlers(options, MAX_BYTES, warn)
      const instance = Effect.map(Entity.CurrentAddress, ({ entityId }) => {
        const exchange = exchangeFor(`entity ${entityId}`)
        const giveUp = Effect.as(warn(`entity ${entityId}: a block ran out of time`), bareReply("OverLimit"))
        return WorkerEntity.of({
          Hello: () => Effect.succeed(capacity),
          Exchange: ({ payload }) =>
            firstToEnd(exchange(payload), Effect.delay(giveUp, options.timeout ?? DEFAULT_TIMEOUT)),
        })
      })
      // By default the cluster answers a defect by running the request again. `disableFatalDefects` turns that off.
      return WorkerEntity.toLayer(instance, { concurrency: "unbounded", disableFatalDefects: true })
    }),
  )

/**
 * Workers that are instances of the entity. The cluster places an entity by its id, so the ids are random, to keep
 * different clients from all using the same runners.
 */
export const entityWorkers = ({
  workers = DEFAULT_WORKERS,
  timeout = DEFAULT_TIMEOUT,
}: ShardingOptions): Effect.Effect<ReadonlyArray<Worker>, never, Sharding> =>
  Effect.gen(function* () {
    const clientFor = yield* WorkerEntity.client
    const warnOnce = yield* Effect.once(
      Effect.logWarning("the cluster did not answer in time; evaluating locally"),
    )
    const reportLowLimits = yield* Effect.once(
      Effect.logWarning("the cluster's limits are too low for some blocks; evaluating those locally"),
    )
    // While no runner has an entity the cluster keeps trying for ever, so every request needs a timeout.
    const timedOut = Effect.delay(Effect.zipRight(warnOnce, Effect.fail("no answer")), timeout)
    const answered = <A, E>(request: Effect.Effect<A, E>): Effect.Effect<A, WorkerLost> =>
      Effect.catchAllCause(firstToEnd(request, timedOut), (cause) => new WorkerLost({ cause }))

    return Array.from({ length: Math.max(Math.floor(workers), 1) || 1 }, (): Worker => {
      const entity = clientFor(crypto.randomUUID())
      return {
        ready: Effect.asVoid(answered(Effect.suspend(() => entity.Hello()))),
        exchange: (request) =>
          request.length > MAX_BYTES
            ? Effect.succeed(bareReply("OverLimit"))
            : answered(entity.Exchange({ thread: 0, request })),
        reportLowLimits,
      }
    })
  })
