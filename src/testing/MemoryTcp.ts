/**
 * `Tcp` on a network in memory, for tests. It behaves as `NodeTcp.layer` does on loopback, with bounded
 * buffers, half-closes and resets. Timeouts and ages follow Effect's `Clock`, so `TestClock` drives them.
 *
 * @example
 * ```ts
 * import { MemoryTcp, Tcp } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const greeting = Effect.gen(function* () {
 *   const server = yield* Tcp.bind("10.0.0.1", 80)
 *   yield* (yield* Tcp.connect("web", 80)).send("hello\n")
 *   return yield* (yield* server.accept).receive("*l")
 * }).pipe(Effect.scoped, Effect.provide(MemoryTcp.layerWith({ hosts: { web: ["10.0.0.1"] } })))
 * ```
 */
import * as Layer from "effect/Layer"
import { makeMaster } from "../tcp/master.js"
import { Tcp } from "../tcp/Tcp.js"
import { makeMemoryNetwork } from "./tcp/memoryNetwork.js"

/** How the network is laid out. */
export interface Options {
  /** Host names and their addresses, in the order to try. `localhost` is 127.0.0.1 and then ::1. */
  readonly hosts?: Readonly<Record<string, ReadonlyArray<string>>>
  /** Addresses that never answer, so that `connect` waits for its timeout. */
  readonly unresponsive?: ReadonlyArray<string>
  /**
   * The bytes that one direction of a connection holds before `send` waits: 256 KiB unless given. A reset
   * loses all but the first quarter of that, which stands for the reader's own buffer.
   */
  readonly bufferSize?: number
}

/** A network with the given layout. Each build of the layer is a network of its own. */
export const layerWith = (options: Options): Layer.Layer<Tcp> =>
  Layer.sync(Tcp, () => {
    const network = makeMemoryNetwork({
      hosts: { localhost: ["127.0.0.1", "::1"], ...options.hosts },
      unresponsive: options.unresponsive ?? [],
      bufferSize: Math.max(Math.floor(options.bufferSize ?? 256 * 1024) || 1, 1),
    })
    return { master: (family) => makeMaster(network, family) }
  })

/** A network whose only host name is `localhost`. */
export const layer: Layer.Layer<Tcp> = layerWith({})
