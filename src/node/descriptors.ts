// What Node can tell of the standard descriptors and their errors.
import * as NodeFs from "node:fs"
import * as NodeTty from "node:tty"

/** A pipe (sockets included) or a terminal can keep us waiting. Everything else counts as a file. */
export const kindOf = (descriptor: 0 | 1 | 2): "terminal" | "pipe" | "file" => {
  const status = NodeFs.fstatSync(descriptor) // Node opens /dev/null for any that it finds closed
  if (status.isFIFO() || status.isSocket()) return "pipe"
  return status.isCharacterDevice() && NodeTty.isatty(descriptor) ? "terminal" : "file"
}

/** The code of a system error, such as `ENOSPC`, or else its text. */
export const reasonOf = (error: unknown): string =>
  error instanceof Error ? ("code" in error ? String(error.code) : error.message) : String(error)
