/**
 * The version of avram being emulated. It can be chosen once, before anything has depended on it.
 * Only 0.0.0 behaves differently from today's, by its character table.
 *
 * @example
 * ```ts
 * import { Version } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const isOld = Effect.provide(Version.priorToVersion("0.10.0"), Version.layerEmulating("0.9.1"))
 *
 * console.log(Effect.runSync(isOld)) // true
 * ```
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import { MultipleVersionSpecifications, UnknownVersion, VersionAlreadyRead } from "../errors/version.js"

/** The version of the virtual machine that this library implements. The package's own is separate. */
export const current = "0.13.0"

/** Every version that can be emulated, oldest first. */
export const known: ReadonlyArray<string> = [
  "0.0.0",
  "0.1.0",
  "0.2.0",
  "0.2.1",
  "0.3.0",
  "0.4.0",
  "0.5.0",
  "0.6.0",
  "0.7.0",
  "0.8.0",
  "0.8.1",
  "0.9.0",
  "0.9.1",
  "0.10.0",
  "0.10.1",
  "0.10.2",
  "0.11.0",
  "0.11.1",
  "0.12.0",
  current,
]

/** The ways in which choosing a version can fail. */
export type SetVersionError = MultipleVersionSpecifications | VersionAlreadyRead | UnknownVersion

/** The operations behind {@link version} and {@link setVersion}. */
export interface Service {
  readonly get: Effect.Effect<string>
  readonly set: (requested: string) => Effect.Effect<void, SetVersionError>
}

/** The service that holds the emulated version. */
export class Version extends Context.Tag("avram-effect/Version")<Version, Service>() {}

/** The version being emulated. Once it has been read, it can no longer be set. */
export const version: Effect.Effect<string, never, Version> = Effect.flatMap(Version, (self) => self.get)

/** Makes the library behave as an earlier version did, and makes virtual code see that number. */
export const setVersion = (requested: string): Effect.Effect<void, SetVersionError, Version> =>
  Effect.flatMap(Version, (self) => self.set(requested))

/** Whether the emulated version is older than the given one. This counts as reading the version. */
export const priorToVersion = (other: string): Effect.Effect<boolean, UnknownVersion, Version> =>
  Effect.flatMap(version, (emulated) =>
    Effect.map(rank(other), (otherRank) => known.indexOf(emulated) < otherRank),
  )

/** The place of a version in {@link known}. */
const rank = (requested: string): Effect.Effect<number, UnknownVersion> =>
  known.includes(requested)
    ? Effect.succeed(known.indexOf(requested))
    : Effect.fail(new UnknownVersion({ requested }))

const make = (chosen?: string): Service => {
  /** The version, once it has been read. */
  let read: Effect.Effect<string> | undefined
  const firstRead = Effect.suspend(() => (read ??= Exit.succeed(chosen ?? current)))
  return {
    // An `Exit` can be looked into without running it, which saves small calls an Effect step.
    get get() {
      return read ?? firstRead
    },
    set: (requested) =>
      Effect.suspend((): Effect.Effect<void, SetVersionError> => {
        if (chosen !== undefined) return new MultipleVersionSpecifications({ requested, emulated: chosen })
        if (read !== undefined) return new VersionAlreadyRead({ requested })
        if (!known.includes(requested)) return new UnknownVersion({ requested })
        chosen = requested
        return Effect.void
      }),
  }
}

/** Today's version, until {@link setVersion} chooses another. */
export const layer: Layer.Layer<Version> = Layer.sync(Version, () => make())

/** The given version, already set. */
export const layerEmulating = (requested: string): Layer.Layer<Version, UnknownVersion> =>
  Layer.effect(
    Version,
    Effect.map(rank(requested), () => make(requested)),
  )
