/**
 * Standard input, output and error, as bytes. `NodeAvram.layer` and `Testing.layer` provide them.
 *
 * @example
 * ```ts
 * import { ByteChannel, NodeAvram, Stdio } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const echo = Effect.flatMap(Stdio.Stdio, ({ stdin, stdout }) => Effect.flatMap(ByteChannel.readAll(stdin), stdout.write))
 *
 * NodeAvram.runMain(echo)
 * ```
 */
import * as Context from "effect/Context"
import type { ByteSink, ByteSource } from "../bytes/channels.js"

/** What messages call the three streams. */
export const names = {
  stdin: "standard input",
  stdout: "standard output",
  stderr: "standard error",
} as const

/** The three streams. The library never closes them. */
export interface Service {
  readonly stdin: ByteSource
  readonly stdout: ByteSink
  readonly stderr: ByteSink
  /** Which of them are terminals. */
  readonly isTerminal: { readonly stdin: boolean; readonly stdout: boolean; readonly stderr: boolean }
}

/** The service that holds the standard streams. */
export class Stdio extends Context.Tag("avram-effect/Stdio")<Stdio, Service>() {}
