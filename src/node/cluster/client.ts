/** Workers that are the threads of servers. */
import { randomUUID } from "node:crypto"
import * as MessageStorage from "@effect/cluster/MessageStorage"
import { RunnerStorage } from "@effect/cluster/RunnerStorage"
import * as Runners from "@effect/cluster/Runners"
import * as ShardingConfig from "@effect/cluster/ShardingConfig"
import * as SocketRunner from "@effect/cluster/SocketRunner"
import { layerClientProtocol } from "@effect/platform-node/NodeClusterSocket"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as LogLevel from "effect/LogLevel"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import type * as Scope from "effect/Scope"
import { type Worker, WorkerLost } from "../../parallel/pool.js"
import { encodeReply } from "../../parallel/wire.js"
import { concat } from "../../bytes/bytes.js"
import { makeMembership, PING_INTERVAL } from "./membership.js"
import { ClusterError, type ClusterOptions } from "./options.js"
import { type Answer, Lane, layerSerialization, MAX_REQUEST, PIECE } from "./protocol.js"

type Client = ReturnType<Effect.Effect.Success<typeof Lane.client>>

/** In milliseconds: how long any one message may go unanswered. The cluster reroutes it sooner if it can. */
const PATIENCE = 5000
/** A block whose entity keeps moving is given up after this many tries. */
const MAX_TRIES = 3
/** Two addresses may be one server, so the search for lanes must end by itself. */
const GREETINGS_PER_LANE = 16
const MAX_THREADS = 256

const quietly = Logger.withMinimumLogLevel(LogLevel.None)

const answered = <A, E>(message: Effect.Effect<A, E>): Effect.Effect<A, WorkerLost> =>
  message.pipe(
    Effect.disconnect,
    Effect.timeout(PATIENCE),
    Effect.catchAllDefect(Effect.fail),
    Effect.mapError((cause) => new WorkerLost({ cause })),
    quietly,
  )

const workerOn = (lane: Client, secret: string, scope: Scope.Scope): Worker => {
  /** Gives undefined if the job has been lost. */
  const attempt = Effect.fnUntraced(function* (job: string, request: Uint8Array) {
    let answer: typeof Answer.Type = { _tag: "Pending" }
    for (let offset = 0; offset < request.length && answer._tag === "Pending"; offset += PIECE) {
      const bytes = request.subarray(offset, offset + PIECE)
      answer = yield* answered(lane.Put({ secret, job, offset, total: request.length, bytes }))
    }
    const pieces: Array<Uint8Array> = []
    for (let offset = 0; answer._tag === "Pending" || answer._tag === "Piece"; ) {
      if (answer._tag === "Piece") {
        if (answer.total > 4 * MAX_REQUEST || answer.bytes.length === 0) return encodeReply("Declined")
        pieces.push(new Uint8Array(answer.bytes))
        if ((offset += answer.bytes.length) >= answer.total) return concat(pieces)
      }
      answer = yield* answered(lane.Get({ secret, job, offset }))
    }
    return answer._tag === "TooLarge" ? encodeReply("Declined") : undefined
  })

  const exchange = Effect.fnUntraced(function* (request: Uint8Array) {
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const job = randomUUID()
      const drop = Effect.forkIn(
        Effect.interruptible(Effect.ignore(answered(lane.Drop({ secret, job })))),
        scope,
      )
      const reply = yield* Effect.onInterrupt(attempt(job, request), () => drop)
      if (reply !== undefined) return reply
    }
    return yield* new WorkerLost({ cause: "the servers keep losing the block" })
  })
  return { ready: Effect.asVoid(answered(lane.Hello({ secret }))), exchange }
}

/**
 * The cluster places entities by hash, and so unevenly. This greets new ones until it has found one for each thread
 * of each server that knows the secret.
 */
const findLanes = Effect.fnUntraced(function* (
  laneOf: (id: string) => Client,
  secret: string,
  servers: number,
) {
  const lanes: Array<Client> = []
  /** How many more lanes each server that has answered should have. */
  const wanted = new Map<string, number>()
  const isComplete = (): boolean =>
    wanted.size >= servers && [...wanted.values()].every((count) => count <= 0)
  const greet = (lane: Client) =>
    lane.Hello({ secret }).pipe(
      Effect.map(({ server, threads }) => {
        const count = wanted.get(server) ?? Math.min(threads, MAX_THREADS)
        wanted.set(server, count - 1)
        if (count > 0) lanes.push(lane)
      }),
      Effect.catchTag("WrongSecret", ({ server }) => Effect.sync(() => void wanted.set(server, 0))),
      answered,
    )
  for (let count = 0; !isComplete() && count < GREETINGS_PER_LANE * (servers + lanes.length); count++)
    if ((yield* Effect.either(greet(laneOf(randomUUID()))))._tag === "Left") break
  return { lanes, hasAnswer: wanted.size > 0 }
})

export const connect = ({
  servers,
  secret,
}: ClusterOptions): Effect.Effect<ReadonlyArray<Worker>, ClusterError, Scope.Scope> =>
  Effect.gen(function* () {
    const config = ShardingConfig.layer({
      runnerAddress: Option.none(),
      refreshAssignmentsInterval: PING_INTERVAL,
    })
    const transport = Layer.mergeAll(layerClientProtocol, MessageStorage.layerNoop).pipe(
      Layer.provideMerge(Layer.merge(config, layerSerialization)),
    )
    const pinging = Layer.provide(
      Layer.scoped(RunnerStorage, makeMembership(servers)),
      Layer.fresh(Runners.layerRpc),
    )
    const context = yield* SocketRunner.layerClientOnly.pipe(
      Layer.provideMerge(pinging),
      Layer.provide(transport),
      Layer.build,
    )
    const reachable = yield* Effect.orElseSucceed(Context.get(context, RunnerStorage).getRunners, () => [])
    const laneOf = yield* Effect.provide(Lane.client, context)
    const { lanes, hasAnswer } = yield* findLanes(laneOf, Redacted.value(secret), reachable.length)
    const scope = yield* Effect.scope
    if (lanes.length > 0) return lanes.map((lane) => workerOn(lane, Redacted.value(secret), scope))
    return yield* hasAnswer
      ? new ClusterError({ reason: "WrongSecret", message: "no server accepts the secret" })
      : new ClusterError({ reason: "Unreachable", message: "no server can be reached" })
  }).pipe(quietly)
