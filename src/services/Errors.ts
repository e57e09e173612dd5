/**
 * Every tagged error of the library but those of `Tcp`. Each has the manual's text as its `message`.
 */

export * from "./errors/data.js"
export * from "./errors/fatal.js"
export * from "./errors/files.js"
export * from "./errors/io.js"
export * from "./errors/limits.js"
export * from "./errors/machine.js"
export * from "./errors/matrix.js"
export * from "./errors/version.js"

/** What the library's errors have in common. */
export interface Reportable {
  readonly _tag: string
  readonly message: string
}

/** An error's message as a list of lines, the form that the C library returns. See also `Text.errorList`. */
export const lines = (error: Reportable): ReadonlyArray<string> => error.message.split("\n")
