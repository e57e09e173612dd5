/**
 * How libraries, the named sets of JavaScript functions that a program can call, are kept in Effect's context. Merged
 * layers are built side by side, so under one key the libraries of one layer would replace those of another. Each
 * library therefore has a key of its own, made from its name.
 *
 * A `FiberRef` could also collect the libraries of merged layers, but it is not scoped as a service is: `Layer.provide`
 * would not hide it, and a captured context would not carry it.
 */
import * as Context from "effect/Context"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import { servicesUnder } from "../../effectInternals/contextKeys.js"
import { traced } from "../../telemetry/tracing.js"
import { entriesOf, type Library } from "./definition.js"

/** A library as a layer provides it. Its functions are loaded at most once. */
export interface Provided extends Library {
  /** The library that the layer was given. */
  readonly origin: Library
}

const PREFIX = "avram-effect/Library/"

/** The tag under which `Library.layer` provides the library of this name. */
export const libraryTag = (name: string): Context.Tag<never, Provided> =>
  Context.GenericTag<never, Provided>(PREFIX + name)

/** The tag of `Library.layerOnly`. Where it is present, its libraries hide all others. */
export const onlyTag: Context.Tag<never, ReadonlyArray<Provided>> = Context.GenericTag(
  "avram-effect/Library.only",
)

/** The libraries that a program may call in this context. */
export const providedLibraries = (context: Context.Context<never>): ReadonlyArray<Provided> =>
  Option.getOrElse(Context.getOption(context, onlyTag), () => servicesUnder<Provided>(context, PREFIX))

/**
 * Caches an effect's success, and lets concurrent callers share one attempt. `Effect.cached` will not do, because it
 * also caches a failure, and even the interruption of whichever caller came first.
 */
const cachedOnSuccess = <A, E>(load: Effect.Effect<A, E>): Effect.Effect<A, E> => {
  let attempt: Deferred.Deferred<A, E> | undefined
  const shared: Effect.Effect<A, E> = Effect.uninterruptibleMask((restore) =>
    Effect.fiberIdWith((id) => {
      if (attempt !== undefined) return restore(Deferred.await(attempt))
      const mine = (attempt = Deferred.unsafeMake(id))
      return Effect.onExit(restore(load), (exit) => {
        if (Exit.isFailure(exit)) attempt = undefined
        // If this caller was interrupted, those who were waiting for it start a new attempt.
        return Deferred.completeWith(mine, Exit.isInterrupted(exit) ? shared : exit)
      })
    }),
  )
  return shared
}

/** Makes a layer's own copy of a library, which loads its functions only once, within a tracing span. */
export const provide = (origin: Library): Provided => ({
  name: origin.name,
  title: origin.title,
  functions: cachedOnSuccess(
    traced("Library.load", origin.functions, (functions) => ({
      "avram.library": origin.name,
      "avram.functions": entriesOf(functions ?? []).length,
    })),
  ),
  origin,
})
