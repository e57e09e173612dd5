/** What standard input, output and error have in common: what kind of file each is, and how their errors are named. */
import * as NodeFs from "node:fs"
import * as NodeTty from "node:tty"
import * as Predicate from "effect/Predicate"

/** What a descriptor is open on. A terminal or a pipe (or socket) can block. Anything else counts as a file. */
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
 * dies of a signal. This undoes it then. That takes the stream's private `_handle`, and is skipped if there is none.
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
