/** Each library has a key of its own in the context. Under one key, merged layers would replace each other. */
import * as Context from "effect/Context"

const PREFIX = "avram-effect/Library/"

export const libraryTag = <Library>(name: string): Context.Tag<never, Library> =>
  Context.GenericTag<never, Library>(PREFIX + name)

export const providedLibraries = <Library>(context: Context.Context<never>): Array<Library> =>
  Array.from(context.unsafeMap.keys())
    .filter((key) => key.startsWith(PREFIX))
    .map((key) => Context.unsafeGet(context, libraryTag<Library>(key.slice(PREFIX.length))))
