import * as Data from "effect/Data"
import type * as Redacted from "effect/Redacted"

export interface Address {
  readonly host: string
  readonly port: number
}

export interface ClusterOptions {
  readonly servers: ReadonlyArray<Address>
  readonly secret: Redacted.Redacted
}

export interface ServerOptions extends Address {
  readonly secret: Redacted.Redacted
  /** How many threads evaluate. By default the server's own does. */
  readonly threads?: number | undefined
}

/** No server could be used, or a server could not start. */
export class ClusterError extends Data.TaggedError("ClusterError")<{
  readonly reason: "NoSecret" | "WrongSecret" | "Unreachable" | "CantListen"
  readonly message: string
}> {}
