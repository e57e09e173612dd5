/** Names, addresses and ports in memory. Every address is local, so a test may bind whichever it likes. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { HostNotFound } from "../../tcp/errors.js"
import {
  type Code,
  canonicalIpv6,
  type Host,
  mappedPrefix,
  type Network,
  type Resolution,
} from "../../tcp/network.js"
import type { Address, Family } from "../../tcp/sockets.js"
import { makeTurn } from "./memoryTurns.js"
import { MemoryDescriptor, type Router } from "./memoryDescriptor.js"

/** The options of `MemoryTcp.layerWith`, with their defaults filled in. */
export interface Settings {
  readonly hosts: Readonly<Record<string, ReadonlyArray<string>>>
  readonly unresponsive: ReadonlyArray<string>
  readonly bufferSize: number
}

const FIRST_FREE_PORT = 32768
const FREE_PORTS = 65536 - FIRST_FREE_PORT

const isIpv4 = (text: string): boolean =>
  /^\d+(\.\d+){3}$/.test(text) && text.split(".").every((part) => Number(part) < 256)

/** The host that a text spells, or undefined if it is a name. */
const parseHost = (text: string): Host | undefined => {
  if (isIpv4(text)) return { address: text, family: "inet" }
  const address = canonicalIpv6(text)
  return address === undefined ? undefined : { address, family: "inet6" }
}

/** An address as it is on the wire, where one that is mapped is plain IPv4. */
const unmapped = (address: string): string =>
  address.startsWith(mappedPrefix) && address.includes(".") ? address.slice(mappedPrefix.length) : address

const seenFrom = (family: Family, address: string, port: number): Address => ({
  address: family === "inet6" && isIpv4(address) ? mappedPrefix + address : address,
  port,
  family,
})

/** Whether a socket bound to `bound` hears what is sent to `address`. */
const covers = (bound: string, v6only: boolean, address: string): boolean =>
  bound === address || (isIpv4(address) ? bound === "0.0.0.0" || (bound === "::" && !v6only) : bound === "::")

/** Connecting to a wildcard, or from one, means loopback. */
const concrete = (address: string): string =>
  address === "0.0.0.0" ? "127.0.0.1" : address === "::" ? "::1" : address

/** A network with no sockets on it yet. */
export const makeMemoryNetwork = ({ hosts, unresponsive, bufferSize }: Settings): Network => {
  const descriptors = new Map<number, MemoryDescriptor>()
  const listeners = new Map<MemoryDescriptor, Address>()
  const silent = new Set(unresponsive.map((text) => unmapped(parseHost(text)?.address ?? text)))
  const turn = makeTurn()
  let lastFd = 2
  let portsGiven = 0

  const freePort = (): number | undefined => {
    const taken = new Set(Array.from(listeners.values(), ({ port }) => port))
    for (let tries = 0; tries < FREE_PORTS; tries++) {
      const port = FIRST_FREE_PORT + (portsGiven++ % FREE_PORTS)
      if (!taken.has(port)) return port
    }
    return undefined
  }

  /** With `reuseaddr` on, only a listener stands in the way. */
  const isTaken = ({ address, port }: Address, v6only: boolean): boolean =>
    Array.from(listeners).some(([listener, held]) => {
      const [ours, theirs] = [unmapped(address), unmapped(held.address)]
      return held.port === port && (covers(theirs, listener.v6only, ours) || covers(ours, v6only, theirs))
    })

  const dial = (caller: MemoryDescriptor, target: Address): "connected" | "connecting" | Code => {
    const address = concrete(unmapped(target.address))
    if (silent.has(address)) return "connecting"
    const source = caller.local === undefined ? address : concrete(unmapped(caller.local.address))
    const port = caller.local?.port ?? freePort()
    if (port === undefined) return "EADDRNOTAVAIL"
    for (const [listener, held] of listeners) {
      if (held.port !== target.port || !covers(unmapped(held.address), listener.v6only, address)) continue
      const { family } = held
      const [local, peer] = [seenFrom(family, address, held.port), seenFrom(family, source, port)]
      if (!listener.admit(caller, local, peer)) return "connecting"
      caller.local = seenFrom(target.family, source, port)
      caller.peer = seenFrom(target.family, address, target.port)
      return "connected"
    }
    return "ECONNREFUSED"
  }

  const router: Router = {
    bufferSize,
    register: (descriptor) => {
      descriptors.set(++lastFd, descriptor)
      return lastFd
    },
    unregister: (descriptor) => {
      descriptors.delete(descriptor.fd)
      listeners.delete(descriptor)
    },
    claim: (descriptor) => {
      if (descriptor.local === undefined || isTaken(descriptor.local, descriptor.v6only)) return false
      listeners.set(descriptor, descriptor.local)
      return true
    },
    dial,
  }

  const lookUp = (host: string): Resolution => {
    const spellings = Object.hasOwn(hosts, host) && parseHost(host) === undefined ? hosts[host] : [host]
    const found = spellings?.flatMap((text) => parseHost(text) ?? [])
    return found?.length ? Either.right(found) : Either.left(new HostNotFound({ host, code: "ENOTFOUND" }))
  }

  return {
    // Every bind and connect takes a turn here, since a loop of short connections would otherwise never take one.
    resolve: (host, answer) => Effect.map(turn, () => answer(lookUp(host))),
    open: () => new MemoryDescriptor(router),
    bind: (address, v6only) => {
      const port = address.port === 0 ? freePort() : address.port
      if (port === undefined || isTaken({ ...address, port }, v6only)) return "EADDRINUSE"
      return new MemoryDescriptor(router, { ...address, port }, v6only)
    },
    adopt: (fd) => descriptors.get(fd) ?? "EBADF",
    turn,
  }
}
