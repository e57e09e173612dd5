// What reading and writing the standard descriptors have in common.
import * as NodeFs from "node:fs"
import * as NodeTty from "node:tty"
import * as Effect from "effect/Effect"

/** A pipe (sockets included) or a terminal can keep us waiting. Everything else counts as a file. */
export const kindOf = (descriptor: 0 | 1 | 2): "terminal" | "pipe" | "file" => {
  const status = NodeFs.fstatSync(descriptor) // Node opens /dev/null for any that it finds closed
  if (status.isFIFO() || status.isSocket()) return "pipe"
  return status.isCharacterDevice() && NodeTty.isatty(descriptor) ? "terminal" : "file"
}

/** The code of a system error, such as `ENOSPC`, or else its text. */
export const reasonOf = (error: unknown): string =>
  error instanceof Error ? ("code" in error ? String(error.code) : error.message) : String(error)

/** Lets signals and timers in, which a transfer that never has to wait would otherwise shut out. */
export const nextTurn: Effect.Effect<void> = Effect.async((resume) => void setImmediate(resume, Effect.void))
