import * as Libraries from "../libraries/Libraries.js"
import type { Library } from "../machine/Library.js"

/** The libraries that every worker has. */
export const standardLibraries: ReadonlyArray<Library> = Object.values(Libraries).filter(
  (each): each is Library => "functions" in each,
)
