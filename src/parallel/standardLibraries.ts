/**
 * The built-in libraries of functions that virtual code can call, as a list. Every worker (a thread or process that
 * evaluates on a client's behalf) has these, and no worker has the libraries that an application defines itself.
 */
import * as Libraries from "../libraries/Libraries.js"
import type { Library } from "../machine/Library.js"

/**
 * Every export of `Libraries` that is a library. The module's other exports, such as its layer, have no `functions`.
 */
export const standardLibraries: ReadonlyArray<Library> = Object.values(Libraries).filter(
  (each): each is Library => "functions" in each,
)
