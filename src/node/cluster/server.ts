/**
 * A server that evaluates programs for remote clients, each of which has a fixed list of such servers. Each connection
 * gets an @effect/rpc server of its own, in a scope that closes with the connection, so when a client goes, the work
 * that it sent is stopped and the connection's state is freed.
 */
import type { Duplex } from "node:stream"
import * as RpcServer from "@effect/rpc/RpcServer"
import * as Effect from "effect/Effect"
import * as Mailbox from "effect/Mailbox"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import { Limits } from "../../services/Limits.js"
import { makeBoundedLog } from "./boundedLog.js"
import { type Handlers, makeHandlers } from "./handlers.js"
import { type LinkEnded, makeLink } from "./link.js"
import type { Address, ClusterError, ServerOptions } from "./options.js"
import { MAX_MESSAGE_BYTES, WorkerRpcs } from "./protocol.js"
import { keyOf, listen } from "./tls.js"

const RequestId = Schema.String.pipe(Schema.pattern(/^\d{1,20}$/))

/** The messages of @effect/rpc that our client sends. The package trusts their shape, so it is checked here. */
const FromClient = Schema.Union(
  Schema.TaggedStruct("Request", { id: RequestId, tag: Schema.String, payload: Schema.Unknown }),
  Schema.TaggedStruct("Interrupt", { requestId: RequestId }),
)

/**
 * A client is dropped if too many bytes of replies are waiting for it. The bound is the memory limit, raised or lowered
 * to lie between these two.
 */
const MIN_BACKLOG = 1 << 24
const MAX_BACKLOG = 1 << 30

/** Answers one client until its link, the stream of messages over its socket, ends. */
const serveClient = (
  socket: Duplex,
  peer: string,
  { capacity, exchangeFor }: Handlers,
  maxBacklog: number,
): Effect.Effect<never, LinkEnded> =>
  Effect.gen(function* () {
    const link = makeLink(socket, FromClient, { maxAttachment: capacity.maxRequestBytes, maxBacklog })
    const disconnects = yield* Mailbox.make<number>()
    // This RPC server has only the one client, so any id will do.
    const clientId = 0
    let receive!: (message: typeof FromClient.Type) => Effect.Effect<void>
    const protocol = yield* RpcServer.Protocol.make((toServer) => {
      receive = (message) =>
        toServer(clientId, message._tag === "Request" ? { ...message, headers: [] } : message)
      return Effect.succeed({
        send: (_, message) => link.send(message),
        disconnects,
        end: () => Effect.void,
        clientIds: Effect.succeed(new Set([clientId])),
        initialMessage: Effect.succeedNone,
        supportsAck: false,
        supportsTransferables: false,
        supportsSpanPropagation: false,
      })
    })
    yield* RpcServer.make(WorkerRpcs, { disableTracing: true, disableFatalDefects: true }).pipe(
      Effect.provideService(RpcServer.Protocol, protocol),
      Effect.provide(
        WorkerRpcs.toLayer({ Hello: () => Effect.succeed(capacity), Exchange: exchangeFor(peer) }),
      ),
      Effect.forkScoped,
    )
    return yield* link.run(receive)
  }).pipe(Effect.scoped)

/** Serves until the scope closes, and gives the address that was bound. */
export const serve = (options: ServerOptions): Effect.Effect<Address, ClusterError, Scope.Scope> =>
  Effect.gen(function* () {
    const warn = yield* makeBoundedLog
    const handlers = yield* makeHandlers(options, MAX_MESSAGE_BYTES, warn)
    const maxBacklog = Math.min(Math.max((yield* Limits).memory, MIN_BACKLOG), MAX_BACKLOG)
    return yield* listen(options, yield* keyOf(options.secret), warn, (socket, peer) =>
      Effect.catchAll(serveClient(socket, peer, handlers, maxBacklog), ({ message, isHangUp }) =>
        isHangUp ? Effect.void : warn(`dropped ${peer}; ${message}`),
      ),
    )
  })
