/** The real network: the system's resolver and sockets. */
import { lookup } from "node:dns"
import { fstatSync } from "node:fs"
import { isIP } from "node:net"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { HostNotFound } from "../../tcp/errors.js"
import { type Code, canonicalIpv6, type Descriptor, type Host, type Network } from "../../tcp/network.js"
import { findDescriptor, NodeDescriptor } from "./descriptor.js"
import { bindHandle, type Handle, hasHandles, openHandle } from "./handles.js"

const hostOf = (address: string): Host =>
  isIP(address) === 6
    ? { address: canonicalIpv6(address) ?? address, family: "inet6" }
    : { address, family: "inet" }

const resolve: Network["resolve"] = (host, answer) =>
  Effect.sync(() => {
    const notFound = (code = "ENOTFOUND") => answer(Either.left(new HostNotFound({ host, code })))
    if (isIP(host) !== 0) return answer(Either.right([hostOf(host)]))
    // The resolver would take an empty name for no name, and cut one short at a NUL.
    if (!host || host.includes("\0")) return notFound()
    lookup(host, { all: true }, (error, found) =>
      error === null
        ? answer(Either.right(found.map(({ address }) => hostOf(address))))
        : notFound(error.code),
    )
  })

const descriptorOf = (handle: Handle | Code): Descriptor | Code =>
  typeof handle === "string" ? handle : new NodeDescriptor(handle)

/** Takes over a socket that this library did not make, such as one inherited from the parent process. */
const adoptForeign = (fd: number): Descriptor | Code => {
  try {
    if (!fstatSync(fd).isSocket()) return "ENOTSOCK"
  } catch {
    return "EBADF"
  }
  const descriptor = descriptorOf(openHandle(fd))
  if (typeof descriptor !== "string") descriptor.share()
  return descriptor
}

/** The network behind `NodeTcp.layer`. */
export const nodeNetwork: Network = {
  missing: () => (hasHandles() ? undefined : "NodeTcp without Node's socket handles and POSIX descriptors"),
  resolve,
  open: () => new NodeDescriptor(),
  bind: (address, v6only) => descriptorOf(bindHandle(address, v6only)),
  adopt: (fd) => findDescriptor(fd) ?? adoptForeign(fd),
  // One `setImmediate` can fire before the event loop has polled its sockets again. A second one cannot.
  turn: Effect.async((resume) => {
    setImmediate(() => setImmediate(() => resume(Effect.void)))
  }),
}
