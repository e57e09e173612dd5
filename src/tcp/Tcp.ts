/**
 * LuaSocket's TCP objects, typed and scoped. `tcp` gives a `Master`, which `bind` and `listen` turn into a
 * `Server`, or `connect` into a `Client`. Provide `NodeTcp.layer` for the real network, or
 * `MemoryTcp.layer` in tests.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { BindError, Client, ConnectError, Family, Master, Server } from "./sockets.js"

export * from "./errors.js"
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

/** A client connected to a host. For a timeout, options or a local address, start from `tcp`. */
export const connect = (host: string, port: number): Effect.Effect<Client, ConnectError, Tcp | Scope.Scope> =>
  Effect.flatMap(tcp, (master) =>
    master.connect(host, port).pipe(
      Effect.onError(() => master.close),
      Effect.catchTag("Spent", Effect.die), // Nobody else has this master.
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
      Effect.catchTag("Spent", Effect.die), // Nobody else has this master.
    ),
  )
