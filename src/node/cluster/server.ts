/** A server: a cluster of one runner, which owns every shard. Its clients decide which server gets which entity. */
import { createHash, randomUUID, timingSafeEqual } from "node:crypto"
import * as MessageStorage from "@effect/cluster/MessageStorage"
import * as RunnerAddress from "@effect/cluster/RunnerAddress"
import * as RunnerHealth from "@effect/cluster/RunnerHealth"
import * as RunnerStorage from "@effect/cluster/RunnerStorage"
import * as ShardingConfig from "@effect/cluster/ShardingConfig"
import * as SocketRunner from "@effect/cluster/SocketRunner"
import { SocketServer } from "@effect/platform/SocketServer"
import { layerClientProtocol } from "@effect/platform-node/NodeClusterSocket"
import * as NodeSocketServer from "@effect/platform-node/NodeSocketServer"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as LogLevel from "effect/LogLevel"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import type * as Scope from "effect/Scope"
import type { Worker } from "../../parallel/pool.js"
import { Limits } from "../../services/Limits.js"
import { strerror } from "../../services/Reporter.js"
import { reasonOf } from "../stdio/descriptors.js"
import { makeJobs } from "./jobs.js"
import { type Address, ClusterError, type ServerOptions } from "./options.js"
import { Lane, layerSerialization, MAX_REQUEST, WrongSecret } from "./protocol.js"

/** Digests have one length, so comparing them tells nothing of the secret's. */
const digestOf = (text: string): Buffer => createHash("sha256").update(text).digest()

const layerLanes = (secret: string, workers: ReadonlyArray<Worker>, maxRequest: number) => {
  const server = randomUUID()
  const expected = digestOf(secret)
  const guarded = <A>(given: string, answer: () => Effect.Effect<A>): Effect.Effect<A, WrongSecret> =>
    timingSafeEqual(digestOf(given), expected) ? answer() : Effect.fail(new WrongSecret({ server }))
  let lanesUsed = 0
  const lane = Effect.gen(function* () {
    // A client greets many lanes and keeps a few, so a lane gets its thread when it first has work.
    let worker: Worker | undefined
    const exchange: Worker["exchange"] = (request) =>
      (worker ??= workers[lanesUsed++ % workers.length]!).exchange(request)
    const jobs = yield* makeJobs(exchange, maxRequest)
    return Lane.of({
      Hello: ({ payload }) =>
        guarded(payload.secret, () => Effect.succeed({ server, threads: workers.length })),
      Put: ({ payload }) =>
        guarded(payload.secret, () => jobs.put(payload.job, payload.offset, payload.total, payload.bytes)),
      Get: ({ payload }) => guarded(payload.secret, () => jobs.get(payload.job, payload.offset)),
      Drop: ({ payload }) => guarded(payload.secret, () => jobs.drop(payload.job)),
    })
  })
  return Lane.toLayer(lane, { concurrency: "unbounded", disableFatalDefects: true })
}

export const serve = (
  { host, port, secret }: ServerOptions,
  workers: ReadonlyArray<Worker>,
): Effect.Effect<Address, ClusterError, Scope.Scope> =>
  Effect.gen(function* () {
    const { inputSize, memory } = yield* Limits
    const socket = yield* Effect.mapError(
      NodeSocketServer.make({ host, port }),
      ({ cause }) =>
        new ClusterError({
          reason: "CantListen",
          message: `can't listen on ${host}:${port}; ${strerror(reasonOf(cause))}`,
        }),
    )
    const bound = { host, port: socket.address._tag === "TcpAddress" ? socket.address.port : port }
    const config = ShardingConfig.layer({
      runnerAddress: Option.some(RunnerAddress.make(bound.host, bound.port)),
      entityTerminationTimeout: 0,
    })
    yield* layerLanes(Redacted.value(secret), workers, Math.min(MAX_REQUEST, inputSize, memory / 4)).pipe(
      Layer.provide(SocketRunner.layer),
      Layer.provide([
        layerClientProtocol,
        RunnerHealth.layerNoop,
        MessageStorage.layerNoop,
        RunnerStorage.layerMemory,
      ]),
      Layer.provide([config, layerSerialization, Layer.succeed(SocketServer, socket)]),
      Layer.build,
    )
    return bound
  }).pipe(Logger.withMinimumLogLevel(LogLevel.None))
