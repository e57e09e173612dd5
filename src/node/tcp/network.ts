import { lookup } from "node:dns"
import { fstatSync } from "node:fs"
import { isIP } from "node:net"
import * as Effect from "effect/Effect"
import { HostNotFound } from "../../tcp/errors.js"
import type { Code, Descriptor, Host, Network } from "../../tcp/network.js"
import { findDescriptor, NodeDescriptor } from "./descriptor.js"
import { bindHandle, type Handle, hasHandles, openHandle } from "./handles.js"

const hostOf = (address: string): Host => ({ address, family: isIP(address) === 6 ? "inet6" : "inet" })

const resolve = (host: string): Effect.Effect<ReadonlyArray<Host>, HostNotFound> => {
  if (isIP(host) !== 0) return Effect.succeed([hostOf(host)])
  // The resolver would take an empty name for no name, and cut one short at a NUL.
  if (!host || host.includes("\0")) return Effect.fail(new HostNotFound({ host, code: "ENOTFOUND" }))
  return Effect.async((resume) => {
    lookup(host, { all: true }, (error, found) =>
      resume(
        error === null
          ? Effect.succeed(found.map(({ address }) => hostOf(address)))
          : Effect.fail(new HostNotFound({ host, code: error.code ?? "ENOTFOUND" })),
      ),
    )
  })
}

const descriptorOf = (handle: Handle | Code): Descriptor | Code =>
  typeof handle === "string" ? handle : new NodeDescriptor(handle)

const adoptForeign = (fd: number): Descriptor | Code => {
  try {
    if (!fstatSync(fd).isSocket()) return "ENOTSOCK"
  } catch {
    return "EBADF"
  }
  return descriptorOf(openHandle(fd))
}

export const nodeNetwork: Network = {
  missing: () => (hasHandles() ? undefined : "NodeTcp without Node's socket handles and POSIX descriptors"),
  resolve,
  open: () => new NodeDescriptor(),
  bind: (address, v6only) => descriptorOf(bindHandle(address, v6only)),
  adopt: (fd) => findDescriptor(fd) ?? adoptForeign(fd),
  // One immediate can run before the event loop has polled again. The second cannot.
  turn: Effect.async((resume) => {
    setImmediate(() => setImmediate(() => resume(Effect.void)))
  }),
}
