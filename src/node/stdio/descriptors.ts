// What reading and writing the standard descriptors have in common.
import * as NodeFs from "node:fs"
import * as NodeTty from "node:tty"
import * as Predicate from "effect/Predicate"

/** A pipe (sockets included) or a terminal can keep us waiting. Everything else counts as a file. */
export const kindOf = (descriptor: 0 | 1 | 2): "terminal" | "pipe" | "file" => {
  const status = NodeFs.fstatSync(descriptor) // Node opens /dev/null for any that it finds closed
  if (status.isFIFO() || status.isSocket()) return "pipe"
  return status.isCharacterDevice() && NodeTty.isatty(descriptor) ? "terminal" : "file"
}

/** The code of a system error, such as `ENOSPC`, or else its text. */
export const reasonOf = (error: unknown): string =>
  error instanceof Error ? ("code" in error ? String(error.code) : error.message) : String(error)

/**
 * Node makes pipes non-blocking, for every process that shares them, and undoes that when it exits but not when it
 * dies of a signal. Only a stream's private handle can do it, so where there is none this does nothing.
 */
export const restoreBlocking = (): void => {
  for (const [descriptor, name] of [
    [0, "stdin"],
    [1, "stdout"],
    [2, "stderr"],
  ] as const) {
    const handle: unknown = kindOf(descriptor) === "pipe" && Reflect.get(process[name], "_handle")
    if (Predicate.hasProperty(handle, "setBlocking") && typeof handle.setBlocking === "function")
      handle.setBlocking(true)
  }
}
