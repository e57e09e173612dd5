/** The errors of `Tcp`. Where LuaSocket has a text for one, that is its `message`. */
import * as Data from "effect/Data"
import { strerror } from "../errors/strerror.js"

/** How far a call had got when it stopped. */
export interface Progress {
  /** From a receive: the prefix and the bytes that it consumed. Otherwise empty. */
  readonly partial: Uint8Array
  /** From a send: the index of the last byte sent, counted from 1. Otherwise 0. */
  readonly lastIndex: number
}

const noProgress = (): Progress => ({ partial: new Uint8Array(0), lastIndex: 0 })

/** The block or total timeout ran out. The socket can still be used. */
export class Timeout extends Data.TaggedError("Timeout")<Progress> {
  constructor(progress?: Partial<Progress>) {
    super({ ...noProgress(), ...progress })
  }

  override get message(): string {
    return "timeout"
  }
}

/**
 * Why no more bytes can pass: the peer ended its output cleanly (`"end"`), the connection was reset or
 * broke (`"reset"`), or this side closed the socket or shut that direction down (`"local"`).
 */
export type ClosedReason = "end" | "reset" | "local"

/** The connection or the socket is closed. */
export class Closed extends Data.TaggedError("Closed")<Progress & { readonly reason: ClosedReason }> {
  constructor(fields: Partial<Progress> & { readonly reason: ClosedReason }) {
    super({ ...noProgress(), ...fields })
  }

  override get message(): string {
    return "closed"
  }
}

/** A line, or everything up to the end, is longer than the client's limit. */
export class TooLong extends Data.TaggedError("TooLong")<{
  readonly pattern: "*l" | "*a"
  readonly limit: number
  /** The prefix and the bytes consumed, which stop at the limit. The rest can still be received. */
  readonly partial: Uint8Array
}> {
  override get message(): string {
    return `${this.pattern === "*l" ? "line" : "input"} longer than ${this.limit} bytes`
  }
}

/** A master was used after it had become a client or a server. */
export class Spent extends Data.TaggedError("Spent")<{ readonly became: "client" | "server" }> {
  override get message(): string {
    return this.became === "client" ? "already connected" : "already listening"
  }
}

/** The place that a call was aimed at. */
interface Place {
  readonly address: string
  readonly port: number
}

/** Nothing is listening at the last address tried. */
export class ConnectionRefused extends Data.TaggedError("ConnectionRefused")<Place> {
  override get message(): string {
    return "connection refused"
  }
}

/** Another socket is listening at the address. */
export class AddressInUse extends Data.TaggedError("AddressInUse")<Place> {
  override get message(): string {
    return "address already in use"
  }
}

/** The host has no address that this socket can use. */
export class HostNotFound extends Data.TaggedError("HostNotFound")<{
  readonly host: string
  /** The resolver's error code, or `"EAI_ADDRFAMILY"` if every address is of the wrong family. */
  readonly code: string
}> {
  override get message(): string {
    return this.code === "EAI_ADDRFAMILY"
      ? `host ${JSON.stringify(this.host)} has no address of the socket's family`
      : `host ${JSON.stringify(this.host)} not found`
  }
}

/** Any other refusal by the operating system. */
export class SocketError extends Data.TaggedError("SocketError")<{
  /** The system's error code, such as `"EACCES"`. */
  readonly code: string
}> {
  override get message(): string {
    const text = strerror(this.code)
    return text === this.code ? text : text.toLowerCase()
  }
}

/** An argument is out of range, or the call makes no sense in the socket's present state. */
export class InvalidArgument extends Data.TaggedError("InvalidArgument")<{ readonly message: string }> {}

/** LuaSocket can do this, but the runtime cannot. */
export class Unsupported extends Data.TaggedError("Unsupported")<{ readonly feature: string }> {
  override get message(): string {
    return `${this.feature} is not supported`
  }
}
