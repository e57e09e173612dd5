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

/**
 * A function without effects. The machine calls it from its inner loop, each time that the program does, and cannot
 * interrupt it. For work that may take long, use {@link effectful} or `Routines`.
 */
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
 * Wraps one of the machine's own failures, so that a library function can fail with it. The calling program sees the
 * failure unchanged: an exception keeps its tree, and an overflow stays a `MemoryOverflow`. It is the error's `cause`.
 */
export const passOn = (failure: UncaughtException | MemoryOverflow): LibraryError => new PassedOn(failure)

/**
 * Within an {@link effectful} function, prepares virtual code to be applied by the machine that called the function.
 * Such callbacks count against the caller's limits and step budget, can be interrupted, and can nest. Their failures
 * come wrapped by {@link passOn}.
 *
 * @example
 * ```ts
 * import { Library } from "avram-effect"
 * import { Effect } from "effect"
 *
 * // Given (f, x), this returns f(f(x)).
 * const twice = Library.effectful((pair) =>
 *   Effect.gen(function* () {
 *     const f = yield* Library.callBack(pair?.head ?? null)
 *     return yield* f(yield* f(pair?.tail ?? null))
 *   }),
 * )
 * ```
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
 * and a call of it raises the failure. The next evaluation tries to load it again.
 */
export const lazy = (name: string, load: Effect.Effect<Functions, LibraryError>): Library => ({
  name,
  functions: load,
})

/**
 * Adds libraries to those that other layers provide, however the layers are combined. A library replaces an earlier
 * one of the same name.
 *
 * @example
 * ```ts
 * import { Code, Library, Machine, Tree, Version } from "avram-effect"
 * import { Effect, Either } from "effect"
 *
 * const lists = Library.make("lists", {
 *   length: Library.pure((list) => Either.right(Tree.natural(Tree.length(list)))),
 * })
 *
 * Machine.apply(Code.library("lists", "length"), Tree.fromIterable([null, null, null])).pipe(
 *   Effect.provide([Version.layer, Library.layer(lists)]),
 *   Effect.runPromise,
 * )
 * ```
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
 * it. Of two such layers, the inner one wins.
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
