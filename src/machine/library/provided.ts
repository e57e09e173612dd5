/** Each library has a key of its own in the context. Under one key, merged layers would replace each other. */
import * as Context from "effect/Context"
import type { Functions, Library, LibraryFunction } from "../Library.js"

const PREFIX = "avram-effect/Library/"

export const libraryTag = (name: string): Context.Tag<never, Library> =>
  Context.GenericTag<never, Library>(PREFIX + name)

export const providedLibraries = (context: Context.Context<never>): Array<Library> =>
  Array.from(context.unsafeMap.keys())
    .filter((key) => key.startsWith(PREFIX))
    .map((key) => Context.unsafeGet(context, libraryTag(key.slice(PREFIX.length))))

export const entriesOf = (functions: Functions): ReadonlyArray<readonly [string, LibraryFunction]> =>
  Array.isArray(functions) ? functions : Object.entries(functions)
