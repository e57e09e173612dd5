/**
 * Every tagged error of the library but those of `Tcp`. Where the C avram has the same error, `message` is its text.
 *
 * @example
 * ```ts
 * import { Text, Tree, Version } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const shown = Text.unstrung(Tree.natural(5)).pipe(
 *   Effect.catchTag("InvalidTextFormat", ({ index }) => Effect.succeed(`item ${index} is no character`)),
 * )
 *
 * console.log(Effect.runSync(Effect.provide(shown, Version.layer)))
 * ```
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
