// What a layer supplies: non-blocking sockets in the manner of BSD's. Everything that LuaSocket adds to
// those (patterns, timeouts, accounts) is written once on top, so the layers cannot differ in it.
import type * as Effect from "effect/Effect"
import type { HostNotFound } from "./errors.js"
import type { Condition } from "./condition.js"
import type { Address, Family } from "./sockets.js"

/** A system error code, such as `"ECONNREFUSED"`. */
export type Code = `E${string}`

export type Host = Omit<Address, "port">

export interface Descriptor {
  /** -1 once closed. */
  readonly fd: number
  /** Fires while `read` may make progress, even if it could before, when `accept` may, and on closing. */
  readonly readable: Condition
  /** Fires when `write` may make progress, when `state` leaves `"connecting"`, and on closing. */
  readonly writable: Condition
  /** A code is the reason why connecting failed. */
  readonly state: "idle" | "listening" | "connecting" | "connected" | "closed" | Code
  readonly local: Address | undefined
  readonly peer: Address | undefined
  /** What `connect` was given. */
  readonly target: Address | undefined
  /** How many sockets are using it. Only `setfd` makes this other than 1. */
  holders: number

  configure(keepalive: boolean, nodelay: boolean): void
  listen(backlog: number): Code | undefined
  /** Whether `accept` has something to give. If not, `readable` fires when it has. */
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
  /** Twice is fine. */
  close(reset: boolean): Effect.Effect<void>
}

export interface Network {
  /** Names what is unsupported, if no socket can be made here. Nothing else is called then. */
  readonly missing?: () => string | undefined
  /** The addresses of a host name, or the address that the text spells. */
  readonly resolve: (host: string) => Effect.Effect<ReadonlyArray<Host>, HostNotFound>
  /** An unbound socket, for `connect`. */
  open(): Descriptor
  bind(address: Address, v6only: boolean): Descriptor | Code
  /** The socket behind a descriptor number. */
  adopt(fd: number): Descriptor | Code
  /** Lets timers, other fibers and the network itself have a turn. */
  readonly turn: Effect.Effect<void>
}

export const wildcard = (family: Family): Host => ({ address: family === "inet" ? "0.0.0.0" : "::", family })

/** How an IPv6 socket spells an IPv4 address. */
export const mappedPrefix = "::ffff:"
