/** `Tcp` on the real network. */
import * as Layer from "effect/Layer"
import { makeMaster } from "../tcp/master.js"
import { Tcp } from "../tcp/Tcp.js"
import { nodeNetwork } from "./tcp/network.js"

/**
 * The operating system's sockets and resolver. On Windows, or on a runtime without Node's socket handles such
 * as Bun, binding and connecting fail with `Unsupported`.
 *
 * @example
 * ```ts
 * import { NodeTcp, Tcp } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const freePort = Effect.flatMap(Tcp.bind("127.0.0.1", 0), (server) => server.getsockname).pipe(
 *   Effect.map(({ port }) => port),
 *   Effect.scoped,
 *   Effect.provide(NodeTcp.layer),
 * )
 * ```
 */
export const layer: Layer.Layer<Tcp> = Layer.succeed(Tcp, {
  master: (family) => makeMaster(nodeNetwork, family),
})
