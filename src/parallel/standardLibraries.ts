/** The built-in libraries as a list. Every worker has these, and no worker has an application's own. */
import * as Libraries from "../libraries/Libraries.js"
import type { Library } from "../machine/Library.js"

/**
 * Every export of `Libraries` that is a library. The module's other exports, such as its layer, have no `functions`.
 */
export const standardLibraries: ReadonlyArray<Library> = Object.values(Libraries).filter(
  (each): each is Library => "functions" in each,
)
