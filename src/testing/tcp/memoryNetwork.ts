// Names, addresses and ports in memory. Every address is local, so a test may bind whichever it likes.
import * as Effect from "effect/Effect"
import { HostNotFound } from "../../tcp/errors.js"
import { type Code, type Host, mappedPrefix, type Network } from "../../tcp/network.js"
import type { Address, Family } from "../../tcp/sockets.js"
import { MemoryDescriptor, type Switchboard } from "./memoryDescriptor.js"

export interface Settings {
  readonly hosts: Readonly<Record<string, ReadonlyArray<string>>>
  readonly unresponsive: ReadonlyArray<string>
  readonly bufferSize: number
}

const FIRST_FREE_PORT = 32768
const FREE_PORTS = 65536 - FIRST_FREE_PORT

const isIpv4 = (text: string): boolean =>
  /^\d+(\.\d+){3}$/.test(text) && text.split(".").every((part) => Number(part) < 256)

const isAddress = (text: string): boolean => isIpv4(text) || /^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(text)

const hostOf = (text: string): Host => ({
  address: text.toLowerCase(),
  family: isIpv4(text) ? "inet" : "inet6",
})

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

export const makeMemoryNetwork = ({ hosts, unresponsive, bufferSize }: Settings): Network => {
  const descriptors = new Map<number, MemoryDescriptor>()
  const listeners = new Map<MemoryDescriptor, Address>()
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
    if (unresponsive.includes(address)) return "connecting"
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

  const switchboard: Switchboard = {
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

  return {
    resolve: (host) => {
      const found = isAddress(host) ? [host] : Object.hasOwn(hosts, host) ? hosts[host] : undefined
      return found?.length
        ? Effect.succeed(found.map(hostOf))
        : Effect.fail(new HostNotFound({ host, code: "ENOTFOUND" }))
    },
    open: () => new MemoryDescriptor(switchboard),
    bind: (address, v6only) => {
      const port = address.port === 0 ? freePort() : address.port
      if (port === undefined || isTaken({ ...address, port }, v6only)) return "EADDRINUSE"
      return new MemoryDescriptor(switchboard, { ...address, port }, v6only)
    },
    adopt: (fd) => descriptors.get(fd) ?? "EBADF",
    turn: Effect.yieldNow(),
  }
}
