/**
 * The functions that virtual code calls through the `library` combinator. An application adds its own by
 * providing {@link layer}.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Either from "effect/Either"
import * as Layer from "effect/Layer"
import type { Tree } from "../tree/Tree.js"
import type { LibraryError } from "../services/errors/machine.js"
import type { Kernel } from "./heap/doubles.js"
import { entriesOf, libraryTag, providedLibraries } from "./host/libraryContext.js"

/** A function that virtual code can call. Make one with {@link pure} or {@link effectful}. */
export type LibraryFunction =
  | {
      readonly _tag: "Pure"
      readonly call: (argument: Tree) => Either.Either<Tree, LibraryError>
      /** @internal */
      readonly kernel?: Kernel
    }
  | { readonly _tag: "Effectful"; readonly call: (argument: Tree) => Effect.Effect<Tree, LibraryError> }

/** A library's functions by name, as a record or as entries, in the order in which `have` lists them. */
export type Functions =
  Readonly<Record<string, LibraryFunction>> | ReadonlyArray<readonly [name: string, call: LibraryFunction]>

/** A named set of functions. Each library is a service of its own, identified by its name. */
export interface Library {
  readonly name: string
  /** Runs when an evaluation first needs the library. */
  readonly functions: Effect.Effect<Functions, LibraryError>
}

/** A function without effects. The machine calls it in its inner loop. */
export const pure = (call: (argument: Tree) => Either.Either<Tree, LibraryError>): LibraryFunction => ({
  _tag: "Pure",
  call,
})

/** A function with effects. The machine waits for it, in the fiber that is applying the program. */
export const effectful = (call: (argument: Tree) => Effect.Effect<Tree, LibraryError>): LibraryFunction => ({
  _tag: "Effectful",
  call,
})

/** A library of these functions. */
export const make = (name: string, functions: Functions): Library => lazy(name, Effect.succeed(functions))

/** A library that loads on first use. If loading fails, `have` omits it and a call raises the failure. */
export const lazy = (name: string, load: Effect.Effect<Functions, LibraryError>): Library => ({
  name,
  functions: load,
})

/**
 * Adds libraries to those that other layers provide, however the layers are combined. One with the name of
 * another replaces it.
 */
export const layer = (...libraries: ReadonlyArray<Library>): Layer.Layer<never> =>
  Layer.succeedContext(
    libraries.reduce<Context.Context<never>>(
      (context, library) => Context.add(context, libraryTag(library.name), library),
      Context.empty(),
    ),
  )

/** Every function that a call would find, as `have` lists them. This loads every library. */
export const available: Effect.Effect<ReadonlyArray<{ readonly library: string; readonly name: string }>> =
  Effect.contextWithEffect((context: Context.Context<never>) =>
    Effect.forEach(providedLibraries(context), (library) =>
      Effect.match(library.functions, {
        onFailure: () => [],
        onSuccess: (functions) => entriesOf(functions).map(([name]) => ({ library: library.name, name })),
      }),
    ),
  ).pipe(Effect.map((lists) => lists.flat()))
