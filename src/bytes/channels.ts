/**
 * The types of byte sources and sinks. `ByteChannel` exports them and has the functions for them. They are declared here
 * because the `Stdio` service, which `ByteChannel` depends on, needs them too.
 */
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type { CantRead, CantWrite } from "../errors/io.js"

/** Somewhere to read bytes from, with a current position: C's `FILE *` open for reading. */
export interface ByteSource<out E = CantRead> {
  /** What messages call it: a path, or a name such as `standard input`. */
  readonly name: string
  /** Waits for at least one byte and gives what is available, or none at the end. The caller may keep it. */
  readonly read: Effect.Effect<Option.Option<Uint8Array>, E>
  /** Puts bytes back, so that they are the next to be read. */
  readonly unread: (bytes: Uint8Array) => Effect.Effect<void>
}

/** Somewhere to write bytes to: C's `FILE *` open for writing. */
export interface ByteSink<out E = CantWrite> {
  /** What messages call it: a path, or a name such as `standard output`. */
  readonly name: string
  /** Writes all of the bytes. The sink may keep them, so the caller must not change them afterwards. */
  readonly write: (bytes: Uint8Array) => Effect.Effect<void, E>
  /** Marks what is being written as a script that can be run. Only a named file has this. */
  readonly markExecutable?: Effect.Effect<void>
}
