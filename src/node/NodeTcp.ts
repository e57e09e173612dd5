/** `Tcp` on the real network. */
import * as Layer from "effect/Layer"
import { makeMaster } from "../tcp/master.js"
import { Tcp } from "../tcp/Tcp.js"
import { nodeNetwork } from "./tcp/network.js"

/**
 * The operating system's sockets and resolver. On Windows, or on a runtime without Node's socket handles such
 * as Bun, binding and connecting fail with `Unsupported`.
 */
export const layer: Layer.Layer<Tcp> = Layer.succeed(Tcp, {
  master: (family) => makeMaster(nodeNetwork, family),
})
