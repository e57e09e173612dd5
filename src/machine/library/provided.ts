/** Libraries in the context. Each has a key of its own: under one key, merged layers would replace each other. */
import * as Context from "effect/Context"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { traced } from "../../telemetry/tracing.js"
import { entriesOf, type Library } from "./definition.js"

/** A library as a layer provides it: loaded at most once. */
export interface Provided extends Library {
  /** What the layer was given. */
  readonly origin: Library
}

const PREFIX = "avram-effect/Library/"

export const libraryTag = (name: string): Context.Tag<never, Provided> =>
  Context.GenericTag<never, Provided>(PREFIX + name)

/** Where this is present, it hides every other library. */
export const onlyTag: Context.Tag<never, ReadonlyArray<Provided>> = Context.GenericTag(
  "avram-effect/Library.only",
)

export const providedLibraries = (context: Context.Context<never>): ReadonlyArray<Provided> =>
  context.unsafeMap.has(onlyTag.key)
    ? Context.unsafeGet(context, onlyTag)
    : Array.from(context.unsafeMap.keys())
        .filter((key) => key.startsWith(PREFIX))
        .map((key) => context.unsafeMap.get(key))

/**
 * Callers share the attempt that is under way, and a success is kept. `Effect.cached` would keep a failure too,
 * or the interruption of whoever happened to come first.
 */
const once = <A, E>(load: Effect.Effect<A, E>): Effect.Effect<A, E> => {
  let attempt: Deferred.Deferred<A, E> | undefined
  const shared: Effect.Effect<A, E> = Effect.uninterruptibleMask((restore) =>
    Effect.fiberIdWith((id) => {
      if (attempt !== undefined) return restore(Deferred.await(attempt))
      const mine = (attempt = Deferred.unsafeMake(id))
      return Effect.onExit(restore(load), (exit) => {
        if (Exit.isFailure(exit)) attempt = undefined
        return Deferred.completeWith(mine, Exit.isInterrupted(exit) ? shared : exit)
      })
    }),
  )
  return shared
}

export const provide = (origin: Library): Provided => ({
  name: origin.name,
  title: origin.title,
  functions: once(
    traced("Library.load", origin.functions, (functions) => ({
      "avram.library": origin.name,
      "avram.functions": entriesOf(functions ?? []).length,
    })),
  ),
  origin,
})
