/**
 * The types of a library and its functions. A library is how virtual code (a program for this machine) calls
 * JavaScript: each function takes a tree and gives a tree. `Library.ts` exports these types, with their constructors.
 */
import type * as Effect from "effect/Effect"
import type * as Either from "effect/Either"
import type { LibraryError } from "../../errors/machine.js"
import type { Tree } from "../../tree/Tree.js"

/** A function that virtual code can call. Make one with `Library.pure` or `Library.effectful`. */
export type LibraryFunction =
  | { readonly _tag: "Pure"; readonly call: (argument: Tree) => Either.Either<Tree, LibraryError> }
  | { readonly _tag: "Effectful"; readonly call: (argument: Tree) => Effect.Effect<Tree, LibraryError> }

/**
 * A library's functions by name, as a record or as entries, in the order in which a program sees them when it asks,
 * with the `have` combinator, what is available.
 */
export type Functions =
  Readonly<Record<string, LibraryFunction>> | ReadonlyArray<readonly [name: string, call: LibraryFunction]>

/** A named set of functions. Each library is a service of its own, identified by its name. */
export interface Library {
  readonly name: string
  /** What to call the library in the error message for a function that it lacks. The default is `name`. */
  readonly title?: string | undefined
  /** Runs when an evaluation first needs the library. */
  readonly functions: Effect.Effect<Functions, LibraryError>
}

/** A library's functions as entries, whichever way they were given. */
export const entriesOf = (functions: Functions): ReadonlyArray<readonly [string, LibraryFunction]> =>
  Array.isArray(functions) ? functions : Object.entries(functions)
