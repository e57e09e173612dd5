/**
 * Every tagged error of the library but those of `Tcp`. Each has the manual's text as its `message`.
 */

export * from "./code.js"
export * from "./data.js"
export * from "./fatal.js"
export * from "./files.js"
export * from "./io.js"
export * from "./limits.js"
export * from "./machine.js"
export * from "./matrix.js"
export * from "./ursala.js"
export * from "./version.js"

/** What the library's errors have in common. */
export interface Reportable {
  readonly _tag: string
  readonly message: string
}

/** An error's message as a list of lines, the form that the C library returns. See also `Text.errorList`. */
export const lines = (error: Reportable): ReadonlyArray<string> => error.message.split("\n")
