/**
 * The functions that virtual code calls through the `library` combinator. An application adds its own by
 * providing {@link layer}.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Either from "effect/Either"
import * as Layer from "effect/Layer"
import { LibraryError, type MemoryOverflow, type UncaughtException } from "../errors/machine.js"
import type { Tree } from "../tree/Tree.js"
import { Caller, PassedOn } from "./library/callBack.js"
import { entriesOf, type Functions, type Library, type LibraryFunction } from "./library/definition.js"
import { libraryTag, onlyTag, provide, providedLibraries } from "./library/provided.js"

export type { Functions, Library, LibraryFunction } from "./library/definition.js"

/** A function without effects. The machine calls it in its inner loop, each time that the program does. */
export const pure = (call: (argument: Tree) => Either.Either<Tree, LibraryError>): LibraryFunction => ({
  _tag: "Pure",
  call,
})

/** A function with effects. The machine waits for it, in the fiber that is applying the program. */
export const effectful = (call: (argument: Tree) => Effect.Effect<Tree, LibraryError>): LibraryFunction => ({
  _tag: "Effectful",
  call,
})

/**
 * What a library function fails with in order to raise a failure of the machine's as it is: an exception keeps
 * its tree, and an overflow stays a `MemoryOverflow`. The failure is its `cause`.
 */
export const passOn = (failure: UncaughtException | MemoryOverflow): LibraryError => new PassedOn(failure)

/**
 * Within an {@link effectful} function, prepares virtual code to be applied by the machine that called it. Such
 * applications count against the caller's limits, can be interrupted, and can nest. They fail by {@link passOn}.
 *
 * @example
 * // (f, x) gives f(f(x))
 * const twice = Library.effectful((pair) =>
 *   Effect.flatMap(Library.callBack(pair?.head ?? null), (f) => Effect.flatMap(f(pair?.tail ?? null), f)),
 * )
 */
export const callBack = (
  program: Tree,
): Effect.Effect<(argument: Tree) => Effect.Effect<Tree, LibraryError>, LibraryError> =>
  Effect.flatMap(Caller, (caller) =>
    caller === undefined
      ? Effect.fail(new LibraryError({ lines: ["no virtual code is calling this library function"] }))
      : Effect.mapBoth(caller.prepare(program), {
          onFailure: passOn,
          onSuccess: (apply) => (argument: Tree) => Effect.mapError(apply(argument), passOn),
        }),
  )

/** A library of these functions. */
export const make = (name: string, functions: Functions): Library => lazy(name, Effect.succeed(functions))

/**
 * A library that loads on first use, once for each layer that provides it. If loading fails, `have` omits it
 * and a call raises the failure, and a later application tries again.
 */
export const lazy = (name: string, load: Effect.Effect<Functions, LibraryError>): Library => ({
  name,
  functions: load,
})

/**
 * Adds libraries to those that other layers provide, however the layers are combined. One with the name of
 * another replaces it.
 */
export const layer = (...libraries: ReadonlyArray<Library>): Layer.Layer<never> =>
  Layer.syncContext(() =>
    libraries.reduce<Context.Context<never>>(
      (context, library) => Context.add(context, libraryTag(library.name), provide(library)),
      Context.empty(),
    ),
  )

/**
 * Gives programs these libraries and no others, whatever {@link layer} provides inside it, outside it or beside
 * it. Of two such layers, the inner one counts.
 */
export const layerOnly = (...libraries: ReadonlyArray<Library>): Layer.Layer<never> =>
  Layer.sync(onlyTag, () =>
    Array.from(new Map(libraries.map((library) => [library.name, library])).values(), provide),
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
