/**
 * The client of a fixed list of servers that evaluate programs for it. Each thread of each server becomes one `Worker`,
 * to which a pool can send requests. All the threads of one server share one connection, which is made again when it is
 * next needed after it was lost. So a server that starts late, or comes back, is used from then on.
 */
import * as RpcClient from "@effect/rpc/RpcClient"
import type { FromServerEncoded } from "@effect/rpc/RpcMessage"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Fiber from "effect/Fiber"
import * as Predicate from "effect/Predicate"
import type * as Redacted from "effect/Redacted"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import { firstToEnd } from "../../parallel/firstToEnd.js"
import { onDemand } from "../../parallel/onDemand.js"
import { type Worker, WorkerLost } from "../../parallel/pool.js"
import { bareReply } from "../../parallel/wire.js"
import { LinkEnded, makeLink, SILENT_SECONDS } from "./link.js"
import { type Address, ClusterError, type ClusterOptions, showAddress } from "./options.js"
import { MAX_MESSAGE_BYTES, WorkerRpcs } from "./protocol.js"
import { connect, HandshakeFailed, keyOf } from "./tls.js"

/** The threads of some servers, and the error to give if no server could be used at the start. */
export interface Servers {
  /** One worker for each server, to which its other threads are added once it has connected. */
  readonly workers: Array<Worker>
  readonly failure: ClusterError | undefined
}

/** However many threads a server claims, no more than this are used. */
const MAX_THREADS = 256
/** Once one server has answered, the others get this long before work starts without them. */
const GRACE = "500 millis"

/** The one message of @effect/rpc that our server sends. The package checks its `exit` against the RPC's schemas. */
const FromServer = Schema.declare(
  (message): message is FromServerEncoded =>
    Predicate.isTagged(message, "Exit") &&
    Predicate.hasProperty(message, "requestId") &&
    typeof message.requestId === "string" &&
    /^\d+$/.test(message.requestId),
)

/**
 * Connects to a server, and asks with `Hello` for its capacity: its number of threads and the largest request that it
 * accepts. In the result, `ended` is an effect that fails when the connection ends.
 */
const openSession = Effect.fnUntraced(function* (address: Address, key: Redacted.Redacted<Buffer>) {
  const socket = yield* connect(address, key)
  const link = makeLink(socket, FromServer, { maxAttachment: MAX_MESSAGE_BYTES, maxBacklog: Infinity })
  let receive!: (message: FromServerEncoded) => Effect.Effect<void>
  const protocol = yield* RpcClient.Protocol.make((toClient) => {
    receive = toClient
    return Effect.succeed({ send: link.send, supportsAck: false, supportsTransferables: false })
  })
  const rpc = yield* RpcClient.make(WorkerRpcs, { disableTracing: true }).pipe(
    Effect.provideService(RpcClient.Protocol, protocol),
  )
  const ended = Effect.flatten(Fiber.await(yield* Effect.forkScoped(link.run(receive))))
  const noGreeting = new LinkEnded({ message: "it did not answer a greeting", isHangUp: false })
  const greeting = firstToEnd(
    Effect.catchAllCause(rpc.Hello(), () => noGreeting),
    Effect.delay(noGreeting, 1000 * SILENT_SECONDS),
  )
  return { rpc, ended, capacity: yield* firstToEnd(greeting, ended) }
})

/**
 * Adds the worker for a server's first thread to `workers`, and returns that worker. Those for its other threads are
 * added once the server has connected and said how many it has.
 */
const addServer = Effect.fnUntraced(function* (
  workers: Array<Worker>,
  address: Address,
  key: Redacted.Redacted<Buffer>,
) {
  const reported = new Set<string>()
  /** Logs a warning about this server once for each kind of trouble, however often that recurs. */
  const report = (kind: "connection" | "limits", why: string): Effect.Effect<void> =>
    Effect.suspend(() => {
      if (reported.has(kind)) return Effect.void
      reported.add(kind)
      return Effect.logWarning(`doing without ${showAddress(address)}; ${why}`)
    })
  const lose = (cause: HandshakeFailed | LinkEnded): Effect.Effect<never, WorkerLost> =>
    Effect.zipRight(report("connection", cause.message), new WorkerLost({ cause }))

  let threads = 1
  const session = yield* onDemand(
    Effect.matchEffect(openSession(address, key), {
      onFailure: lose,
      onSuccess: (value) => {
        while (threads < Math.min(value.capacity.threads, MAX_THREADS)) workers.push(workerOn(threads++))
        return Effect.succeed({ value, lost: Effect.catchAll(value.ended, lose) })
      },
    }),
  )

  const workerOn = (thread: number): Worker => ({
    // A server that has come back may have fewer threads than it had.
    ready: session.use(({ capacity }) =>
      thread < capacity.threads ? Effect.void : new WorkerLost({ cause: "the server has no such thread" }),
    ),
    exchange: (request) =>
      session.use(({ rpc, capacity }) =>
        request.length > capacity.maxRequestBytes
          ? Effect.succeed(bareReply("OverLimit"))
          : Effect.catchAllCause(rpc.Exchange({ thread, request }), (cause) => new WorkerLost({ cause })),
      ),
    reportLowLimits: report("limits", "its limits are too low for this work"),
  })
  const first = workerOn(0)
  workers.push(first)
  return first
})

/** The error for when every server has failed, in the order of `addresses`. */
const noServer = (addresses: ReadonlyArray<Address>, failures: ReadonlyArray<WorkerLost>): ClusterError => {
  const causes = failures.map(({ cause }) => cause)
  const details = causes.map(
    (cause, index) =>
      `; ${showAddress(addresses[index]!)}: ${cause instanceof Error ? cause.message : String(cause)}`,
  )
  return causes.some((cause) => cause instanceof HandshakeFailed && cause.isWrongSecret)
    ? new ClusterError({ reason: "WrongSecret", message: `no server accepts the secret${details.join("")}` })
    : new ClusterError({ reason: "Unreachable", message: `no server can be reached${details.join("")}` })
}

/**
 * Connects to all the servers at once, and waits until they have all answered or failed, or until `GRACE` has passed
 * since the first answer.
 */
export const connectAll = ({ servers, secret }: ClusterOptions): Effect.Effect<Servers, never, Scope.Scope> =>
  Effect.gen(function* () {
    const key = yield* keyOf(secret)
    const workers: Array<Worker> = []
    const firstWorkers = yield* Effect.forEach(servers, (address) => addServer(workers, address, key))
    const oneAnswered = yield* Effect.makeLatch()
    const attempts = Effect.forEach(
      firstWorkers,
      ({ ready }) => Effect.either(Effect.zipRight(ready, oneAnswered.open)),
      { concurrency: "unbounded" },
    )
    const failure = yield* firstToEnd(
      Effect.map(attempts, (outcomes) =>
        outcomes.every(Either.isLeft)
          ? noServer(
              servers,
              outcomes.map(({ left }) => left),
            )
          : undefined,
      ),
      Effect.as(oneAnswered.whenOpen(Effect.sleep(GRACE)), undefined),
    )
    return { workers, failure }
  })
