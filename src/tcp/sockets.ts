/** The three kinds of socket, as users see them. Names and meanings are LuaSocket's. */
import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import type { ByteSink, ByteSource } from "../bytes/channels.js"
import type {
  AddressInUse,
  Closed,
  ConnectionRefused,
  HostNotFound,
  InvalidArgument,
  SocketError,
  Spent,
  Timeout,
  TooLong,
  Unsupported,
} from "./errors.js"

/** IPv4 or IPv6. */
export type Family = "inet" | "inet6"

/** One end of a connection. */
export interface Address {
  readonly address: string
  readonly port: number
  readonly family: Family
}

/** The socket options and their values. */
export interface Options {
  /** Probe an idle connection, to notice a peer that has vanished. */
  readonly keepalive: boolean
  /** When on, `close` waits up to `timeout` seconds for sends under way, or with 0 resets the connection. */
  readonly linger: { readonly on: boolean; readonly timeout: number }
  /** Let `bind` take an address that old connections still hold. Always on. */
  readonly reuseaddr: boolean
  /** Send small segments at once, without Nagle's algorithm. */
  readonly "tcp-nodelay": boolean
  /** Keep an IPv6 socket from carrying IPv4. It can change only before `bind` or `connect`. */
  readonly "ipv6-v6only": boolean
}

/** Timeouts in seconds, or -1 for none. */
export interface Timeouts {
  /** The longest that a call may go without progress. */
  readonly block: number
  /** The longest that a whole call may take. */
  readonly total: number
}

/** Seconds, as in LuaSocket, or a `Duration` or its text (`"50 millis"`). Negative or null is no timeout. */
export type TimeoutInput = number | Duration.Duration | `${number} ${Duration.Unit}` | null | undefined

/** What `Tcp.connect` takes: any of the socket options, which are set before connecting, and a timeout. */
export type ConnectOptions = { readonly [Name in keyof Options]?: Options[Name] | undefined } & {
  /** The longest that finding the host and connecting may take together. It does not apply to the client's calls. */
  readonly timeout?: TimeoutInput
}

/** What `serve` takes. */
export interface ServeOptions {
  /**
   * Makes the end of `serve` a graceful shutdown: the server is closed, so new callers are refused, and the handlers
   * get this long to finish before they are interrupted. With `null` they get as long as they take.
   */
  readonly gracePeriod?: TimeoutInput
}

/** How much a socket has moved, and how old it is. */
export interface Stats {
  /** Bytes consumed by receives, line ends included. */
  readonly received: number
  /** Bytes handed to the operating system. */
  readonly sent: number
  /** Seconds since the socket was made. */
  readonly age: number
}

/** The most bytes that one receive may give, prefix included. */
export interface ReceiveLimits {
  /** For `"*l"` and `lines`. The line's ending does not count. */
  readonly line: number
  /** For `"*a"`. */
  readonly all: number
}

/** What masters, servers and clients share. `Unusable` is the error once the object is closed or spent. */
export interface Socket<out Unusable = Closed> {
  /** Closes the socket now rather than with its scope. Waiting calls fail with `Closed`. Twice is fine. */
  readonly close: Effect.Effect<void>
  /** Whether the socket's own buffer holds bytes. Those still in the operating system do not count. */
  readonly dirty: Effect.Effect<boolean, Unusable>
  /**
   * The descriptor, or -1 if there is none: before `bind` or `connect`, and when closed or spent. A child process may
   * be given it. Each later read or write here makes it non-blocking again, for the child too.
   */
  readonly getfd: Effect.Effect<number>
  /**
   * Takes over a descriptor, or with -1 lets go of the present one. The old descriptor stays open for
   * another socket to take, and closes with this one's scope if none does.
   */
  readonly setfd: (fd: number) => Effect.Effect<void, Unusable | InvalidArgument | Unsupported>
  /** An option's value. */
  readonly getoption: <Name extends keyof Options>(name: Name) => Effect.Effect<Options[Name], Unusable>
  /** Changes an option. What is set on a master holds for the server or client that it becomes. */
  readonly setoption: <Name extends keyof Options>(
    name: Name,
    value: Options[Name],
  ) => Effect.Effect<void, Unusable | InvalidArgument | Unsupported>
  /** The local address. An unbound master has the wildcard address and port 0. */
  readonly getsockname: Effect.Effect<Address, Unusable>
  /** The bytes received and sent, and the age by Effect's `Clock`. */
  readonly getstats: Effect.Effect<Stats, Unusable>
  /** Changes what `getstats` gives. An omitted figure is left alone. */
  readonly setstats: (
    received?: number,
    sent?: number,
    age?: number,
  ) => Effect.Effect<void, Unusable | InvalidArgument>
  /** Both timeouts. */
  readonly gettimeout: Effect.Effect<Timeouts, Unusable>
  /** Sets the block timeout (`"b"`, the default) or the total timeout (`"t"`) for later calls. */
  readonly settimeout: (
    value: TimeoutInput,
    mode?: "b" | "t" | "block" | "total",
  ) => Effect.Effect<void, Unusable | InvalidArgument>
}

/** Why an address could not be bound. */
export type BindError = AddressInUse | HostNotFound | SocketError | InvalidArgument | Closed | Unsupported

/** Why a connection could not be made. */
export type ConnectError =
  ConnectionRefused | HostNotFound | Timeout | SocketError | InvalidArgument | Closed | Unsupported

/** A new socket. `listen` or `connect` spends it, and what they give closes with the master's scope. */
export interface Master extends Socket<Closed | Spent> {
  readonly _tag: "Master"
  /** Binds to an address or host name, or `"*"` for every interface. Port 0 takes a free port. */
  readonly bind: (address: string, port: number) => Effect.Effect<void, BindError | Spent>
  /** After `bind`, becomes a server at which `backlog` callers can wait, connected (1,024 unless given). */
  readonly listen: (
    backlog?: number,
  ) => Effect.Effect<Server, AddressInUse | SocketError | InvalidArgument | Closed | Spent>
  /**
   * Becomes a client, trying each of the host's addresses of the right family in turn. After a timeout or
   * an interruption the attempt goes on, and calling again with the same arguments waits for it.
   */
  readonly connect: (address: string, port: number) => Effect.Effect<Client, ConnectError | Spent>
}

/** A listening socket. */
export interface Server extends Socket {
  readonly _tag: "Server"
  /** Waits for a connection. It inherits the server's options but not its timeouts. */
  readonly accept: Effect.Effect<Client, Timeout | Closed | SocketError, Scope.Scope>
  /**
   * Accepts for ever, and runs the handler for each client in a fiber and scope of its own. When this
   * fails or is interrupted, the handlers are all interrupted at once, after the grace period if there is one,
   * and their clients are closed. While the process has no descriptor to spare, callers wait.
   */
  readonly serve: <R>(
    handler: (client: Client) => Effect.Effect<unknown, never, R>,
    options?: ServeOptions,
  ) => Effect.Effect<never, Timeout | Closed | SocketError, Exclude<R, Scope.Scope>>
}

/** What `receive` reads: a line, everything up to the end, or a number of bytes. */
export type Pattern = "*l" | "*a" | number

/** Why bytes could not be received or sent. */
export type TransferError = Timeout | Closed

/** A connected socket. It is also a byte source and a byte sink, as `RawFile` takes them. */
export interface Client extends Socket, ByteSource<TransferError>, ByteSink<TransferError> {
  readonly _tag: "Client"
  /** The peer's address. */
  readonly getpeername: Effect.Effect<Address, Closed>
  /**
   * Gives the prefix followed by a line without its CRs and LF (`"*l"`, the default), by everything up to
   * a clean end (`"*a"`), or by enough bytes to make `count`. An interrupted receive consumes nothing.
   * After a clean end `"*a"` succeeds with nothing every time, so loop on `read` instead.
   */
  readonly receive: {
    (pattern?: "*l" | "*a", prefix?: string | Uint8Array): Effect.Effect<Uint8Array, TransferError | TooLong>
    (count: number, prefix?: string | Uint8Array): Effect.Effect<Uint8Array, TransferError | InvalidArgument>
    (
      pattern: Pattern | undefined,
      prefix?: string | Uint8Array,
    ): Effect.Effect<Uint8Array, TransferError | TooLong | InvalidArgument>
  }
  /** Waits for at least one byte and gives whatever is available, or none at a clean end. */
  readonly read: Effect.Effect<Option.Option<Uint8Array>, TransferError>
  /**
   * Sends bytes `i` to `j`, counted as by Lua's `string.sub`, and gives the index of the last byte sent.
   * A string is sent, and indexed, as UTF-8. Concurrent sends go whole and in order.
   */
  readonly send: {
    (data: string | Uint8Array): Effect.Effect<number, TransferError>
    (
      data: string | Uint8Array,
      i?: number,
      j?: number,
    ): Effect.Effect<number, TransferError | InvalidArgument>
  }
  /** Disallows further sends, receives or both (the default). After `"send"` the peer sees a clean end. */
  readonly shutdown: (mode?: "both" | "send" | "receive") => Effect.Effect<void, Closed | InvalidArgument>
  /** The limits on a receive. Both start as the `inputSize` of `Limits`. */
  readonly getlimits: Effect.Effect<ReceiveLimits, Closed>
  /** Changes the limits that are given. */
  readonly setlimits: (limits: Partial<ReceiveLimits>) => Effect.Effect<void, Closed | InvalidArgument>
  /** The bytes as they come, up to a clean end. */
  readonly stream: Stream.Stream<Uint8Array, TransferError>
  /** The lines, up to a clean end. The last one needs no LF. Each pull consumes every buffered line. */
  readonly lines: Stream.Stream<Uint8Array, TransferError | TooLong>
  /** Sends each element. It leaves the connection open. */
  readonly sink: Sink.Sink<void, string | Uint8Array, never, TransferError>
}
