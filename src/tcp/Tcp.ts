/**
 * LuaSocket's TCP objects, typed and scoped. `tcp` gives a `Master`, which `bind` and `listen` turn into a
 * `Server`, or `connect` into a `Client`. Provide `NodeTcp.layer` for the real network, or
 * `MemoryTcp.layer` in tests.
 *
 * @example
 * ```ts
 * import { NodeTcp, Tcp } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const echo = (client: Tcp.Client) => Effect.flatMap(client.receive("*l"), (line) => client.send(line))
 *
 * const program = Effect.gen(function* () {
 *   const server = yield* Tcp.bind("127.0.0.1", 7000)
 *   return yield* server.serve((client) => Effect.ignoreLogged(echo(client)), { gracePeriod: "10 seconds" })
 * }).pipe(Effect.scoped, Effect.provide(NodeTcp.layer))
 * ```
 */
import * as Socket from "@effect/platform/Socket"
import * as SocketServer from "@effect/platform/SocketServer"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { connectWith } from "./connect.js"
import { reconnectingSocket, toSocketServer } from "./platformSocket.js"
import type {
  BindError,
  Client,
  ConnectError,
  ConnectOptions,
  Family,
  Master,
  ServeOptions,
  Server,
} from "./sockets.js"

export * from "./errors.js"
export { toSocket, toSocketServer } from "./platformSocket.js"
export type * from "./sockets.js"

/** What a layer provides. */
export interface Service {
  /** A new master. Without a family, the first address that it binds or connects to decides. */
  readonly master: (family?: Family) => Effect.Effect<Master, never, Scope.Scope>
}

/** The network that sockets are made on. */
export class Tcp extends Context.Tag("avram-effect/Tcp")<Tcp, Service>() {}

const master = (family?: Family): Effect.Effect<Master, never, Tcp | Scope.Scope> =>
  Effect.flatMap(Tcp, (service) => service.master(family))

/** A master for either family. It closes with the scope, as does the server or client that it becomes. */
export const tcp: Effect.Effect<Master, never, Tcp | Scope.Scope> = master()

/** A master for IPv4. */
export const tcp4: Effect.Effect<Master, never, Tcp | Scope.Scope> = master("inet")

/** A master for IPv6, with `ipv6-v6only` on. */
export const tcp6: Effect.Effect<Master, never, Tcp | Scope.Scope> = master("inet6")

/**
 * A client connected to a host. To choose the local address too, start from `tcp`.
 *
 * @example
 * ```ts
 * import { Tcp } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const ping = Effect.gen(function* () {
 *   const client = yield* Tcp.connect("localhost", 6379, { timeout: "2 seconds", "tcp-nodelay": true })
 *   yield* client.send("PING\r\n")
 *   return yield* client.receive("*l")
 * })
 * ```
 */
export const connect = (
  host: string,
  port: number,
  options: ConnectOptions = {},
): Effect.Effect<Client, ConnectError, Tcp | Scope.Scope> =>
  Effect.flatMap(tcp, (master) =>
    connectWith(master, host, port, options).pipe(
      Effect.onError(() => master.close),
      Effect.catchTag("Spent", Effect.die), // Nobody else has this master, so nobody can have spent it.
    ),
  )

/** A server listening at an address or host name, or `"*"` for every interface. Port 0 takes a free port. */
export const bind = (
  host: string,
  port: number,
  backlog?: number,
): Effect.Effect<Server, BindError, Tcp | Scope.Scope> =>
  Effect.flatMap(tcp, (master) =>
    master.bind(host, port).pipe(
      Effect.zipRight(master.listen(backlog)),
      Effect.onError(() => master.close),
      Effect.catchTag("Spent", Effect.die), // Nobody else has this master, so nobody can have spent it.
    ),
  )

/**
 * Provides @effect/platform's `Socket`, as `RpcClient.layerProtocolSocket` needs. Each `run` of the socket makes a
 * new connection, so a client that retries reconnects.
 */
export const layerSocket = (
  host: string,
  port: number,
  options?: ConnectOptions,
): Layer.Layer<Socket.Socket, never, Tcp> =>
  Layer.effect(
    Socket.Socket,
    Effect.map(Tcp, (service) =>
      reconnectingSocket(Effect.provideService(connect(host, port, options), Tcp, service)),
    ),
  )

/** Provides @effect/platform's `SocketServer`, as `RpcServer.layerProtocolSocketServer` needs. */
export const layerSocketServer = (
  host: string,
  port: number,
  options?: ServeOptions,
): Layer.Layer<SocketServer.SocketServer, BindError, Tcp> =>
  Layer.scoped(
    SocketServer.SocketServer,
    Effect.flatMap(bind(host, port), (server) => toSocketServer(server, options)),
  )
