/**
 * What a layer supplies: non-blocking sockets in the manner of BSD's.
 *
 * Everything that LuaSocket adds to those (patterns, timeouts, statistics) is written once on top of these interfaces,
 * so the real network and the one in memory cannot differ in it.
 */
import type * as Effect from "effect/Effect"
import type * as Either from "effect/Either"
import type { HostNotFound } from "./errors.js"
import type { Condition } from "./condition.js"
import type { Address, Family } from "./sockets.js"

/** A system error code, such as `"ECONNREFUSED"`. */
export type Code = `E${string}`

/** An address without a port. */
export type Host = Omit<Address, "port">

/** What a resolver found. */
export type Resolution = Either.Either<ReadonlyArray<Host>, HostNotFound>

/** One socket of the operating system. No method blocks. */
export interface Descriptor {
  /** -1 once closed. */
  readonly fd: number
  /** Notified for as long as `read` may make progress (it is level-triggered), when `accept` may, and on closing. */
  readonly readable: Condition
  /** Notified when `write` may make progress, when `state` leaves `"connecting"`, and on closing. */
  readonly writable: Condition
  /** Where the socket is in its life. An error code here is the reason why connecting failed. */
  readonly state: "idle" | "listening" | "connecting" | "connected" | "closed" | Code
  readonly local: Address | undefined
  readonly peer: Address | undefined
  /** What `connect` was given. */
  readonly target: Address | undefined
  /** How many sockets are using it. Only `setfd` makes this other than 1. */
  holders: number

  /** Gives `fd` to the application, after which another process may change the socket's mode. */
  share(): number
  configure(keepalive: boolean, nodelay: boolean): void
  listen(backlog: number): Code | undefined
  /** Whether `accept` has something to give. If not, `readable` is notified when it has. */
  seekCaller(): boolean
  accept(): Descriptor | Code | undefined
  connect(target: Address): void
  /** Memory to read into, which need not be cleared. */
  allocate(size: number): ArrayBuffer
  /** The number of bytes read, 0 if none is ready, or why none ever will be. */
  read(into: Uint8Array, offset: number, length: number): number | "end" | "reset" | "local"
  /** The number of bytes written, 0 if there is no room, or why there never will be. */
  write(from: Uint8Array, offset: number, length: number): number | "reset" | "local"
  /** Ends the output, after what has been written. */
  shutdown(): Effect.Effect<void>
  /** Closes the socket, with a reset in place of a clean end if asked. Closing twice is fine. */
  close(reset: boolean): Effect.Effect<void>
}

/** A source of sockets, with its resolver. */
export interface Network {
  /** Names what is unsupported, if no socket can be made here. Nothing else is called then. */
  readonly missing?: () => string | undefined
  /**
   * Starts to look up a host name, or parses the address that the text spells, and passes the result to `answer`
   * now or later. An IPv6 address in the result is spelt as by `canonicalIpv6`.
   */
  readonly resolve: (host: string, answer: (result: Resolution) => void) => Effect.Effect<void>
  /** An unbound socket, for `connect`. */
  open(): Descriptor
  bind(address: Address, v6only: boolean): Descriptor | Code
  /** The socket behind a descriptor number. */
  adopt(fd: number): Descriptor | Code
  /** Lets timers, other fibers and the network itself have a turn. */
  readonly turn: Effect.Effect<void>
}

/** The address that stands for every interface. */
export const wildcard = (family: Family): Host => ({ address: family === "inet" ? "0.0.0.0" : "::", family })

/** How an IPv6 socket spells an IPv4 address. */
export const mappedPrefix = "::ffff:"

/**
 * The one spelling that the system reports for an IPv6 address, or undefined if the text is not one. Addresses are
 * compared as text, and `0:0:0:0:0:0:0:1` must equal `::1`.
 */
export const canonicalIpv6 = (text: string): string | undefined => {
  const url = `http://[${text}]`
  if (!/^[\da-f:.]+$/i.test(text) || !URL.canParse(url)) return undefined
  // A URL spells an address as the system does, except that it writes a mapped IPv4 address in hexadecimal.
  const address = new URL(url).hostname.slice(1, -1)
  const mapped = /^::ffff:([\da-f]+):([\da-f]+)$/.exec(address)
  if (mapped === null) return address
  const halves = mapped.slice(1).map((half) => Number.parseInt(half, 16))
  return mappedPrefix + halves.flatMap((half) => [half >> 8, half & 255]).join(".")
}
