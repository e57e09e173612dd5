/** The types of a library and its functions. `Library.ts` exports them, with their constructors. */
import type * as Effect from "effect/Effect"
import type * as Either from "effect/Either"
import type { LibraryError } from "../../errors/machine.js"
import type { Tree } from "../../tree/Tree.js"

/** A function that virtual code can call. Make one with `Library.pure` or `Library.effectful`. */
export type LibraryFunction =
  | { readonly _tag: "Pure"; readonly call: (argument: Tree) => Either.Either<Tree, LibraryError> }
  | { readonly _tag: "Effectful"; readonly call: (argument: Tree) => Effect.Effect<Tree, LibraryError> }

/** A library's functions by name, as a record or as entries, in the order in which `have` lists them. */
export type Functions =
  Readonly<Record<string, LibraryFunction>> | ReadonlyArray<readonly [name: string, call: LibraryFunction]>

/** A named set of functions. Each library is a service of its own, identified by its name. */
export interface Library {
  readonly name: string
  /** What the message for an unknown function calls it, if not by its name. */
  readonly title?: string | undefined
  /** Runs when an evaluation first needs the library. */
  readonly functions: Effect.Effect<Functions, LibraryError>
}

/** A library's functions as entries, whichever way they were given. */
export const entriesOf = (functions: Functions): ReadonlyArray<readonly [string, LibraryFunction]> =>
  Array.isArray(functions) ? functions : Object.entries(functions)
