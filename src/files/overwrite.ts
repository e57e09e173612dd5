/** Writing named files. An overwrite goes to a temporary file beside the old one, which a rename replaces. */
import type { PlatformError } from "@effect/platform/Error"
import { type File, FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import type { ByteSink } from "../services/channels.js"
import { type CantClose, CantWrite } from "../services/Errors.js"
import { closeFile, reasonOf } from "./hostFile.js"
import { directoryOf, temporaryBeside } from "./temporaryName.js"

type Write<A, E, R> = (sink: ByteSink) => Effect.Effect<A, E, R>
type Written<A, E, R> = Effect.Effect<A, E | CantWrite | CantClose, R | FileSystem>

const cantWrite = (filename: string, opening = false) =>
  Effect.mapError((error: PlatformError) => new CantWrite({ filename, reason: reasonOf(error), opening }))

/** Runs `use` with a scope for one open file, and fails if closing it does. */
const withFileScope = <A, E, R>(
  filename: string,
  use: (scope: Scope.Scope) => Effect.Effect<A, E, R>,
): Effect.Effect<A, E | CantClose, R> =>
  Effect.acquireUseRelease(
    Scope.make(),
    (scope) => Effect.tap(use(scope), () => Effect.uninterruptible(closeFile(scope, filename))),
    (scope) => Effect.ignore(closeFile(scope, filename)),
  )

/**
 * The system cannot take a write back, and one that was abandoned would leave the next at the wrong place. So an
 * interruption waits for it, unless its pipe or device may never take it.
 */
const toItsEnd = <E>(writing: Effect.Effect<void, E>, mayBlock: boolean) =>
  mayBlock ? Effect.disconnect(Effect.uninterruptible(writing)) : Effect.uninterruptible(writing)

/** A sink for the file that is open at `location`, and that the user knows as `name`. */
const sinkOf = (fs: FileSystem, file: File, name: string, location: string, mayBlock = false): ByteSink => ({
  name,
  write: (bytes) =>
    bytes.length === 0 ? Effect.void : cantWrite(name)(toItsEnd(file.writeAll(bytes), mayBlock)),
  // The owner, and whoever may read a script, may run it. Some file systems have no such thing.
  markExecutable: Effect.ignore(
    Effect.flatMap(file.stat, ({ type, mode }) =>
      type === "File" ? fs.chmod(location, (mode & 0o7777) | 0o100 | ((mode & 0o044) >> 2)) : Effect.void,
    ),
  ),
})

export const writeInPlace = <A, E, R>(
  path: string,
  flag: "w" | "a",
  write: Write<A, E, R>,
): Written<A, E, R> =>
  withFileScope(path, (scope) =>
    Effect.gen(function* () {
      const fs = yield* FileSystem
      // Opening a pipe waits for its other end, and an interruption should not.
      const file = yield* cantWrite(
        path,
        true,
      )(Effect.disconnect(Scope.extend(fs.open(path, { flag }), scope)))
      const { type } = yield* cantWrite(path)(file.stat)
      return yield* write(sinkOf(fs, file, path, path, type !== "File"))
    }),
  )

export const overwrite = <A, E, R>(path: string, write: Write<A, E, R>): Written<A, E, R> =>
  Effect.gen(function* () {
    const fs = yield* FileSystem
    const old = yield* fs.stat(path).pipe(
      Effect.catchIf(
        (error) => reasonOf(error) === "ENOENT",
        () => Effect.succeed(undefined),
      ),
      cantWrite(path, true),
    )
    // Appending is the one mode in which the platform writes at no position, as pipes and devices need.
    if (old !== undefined && old.type !== "File") return yield* writeInPlace(path, "a", write)
    const target = yield* replaceableTarget(fs, path)
    if (Option.isNone(target)) return yield* writeInPlace(path, "w", write)
    if (old !== undefined) {
      // A rename would get round the old file's permissions.
      yield* cantWrite(path, true)(fs.access(path, { writable: true }))
      const directory = fs.access(`${directoryOf(target.value)}.`, { writable: true })
      if (!(yield* Effect.isSuccess(directory))) return yield* writeInPlace(path, "w", write)
    }
    return yield* replace(fs, { path, target: target.value, old }, write)
  })

const MOST_LINKS = 40

/**
 * Where a path's symbolic links lead, whether or not a file is there yet. There is no answer for a loop, nor
 * for a name of an open descriptor, such as `/dev/stdout`, whose holder would be left with the old file.
 */
const replaceableTarget = (fs: FileSystem, path: string): Effect.Effect<Option.Option<string>> =>
  Effect.gen(function* () {
    let target = path
    for (let links = 0; links <= MOST_LINKS && !/^\/(proc|dev\/fd)\//.test(target); links++) {
      const link = yield* Effect.option(fs.readLink(target))
      if (Option.isNone(link)) return Option.some(target)
      target = link.value.startsWith("/") ? link.value : directoryOf(target) + link.value
    }
    return Option.none()
  })

interface Replacement {
  readonly path: string
  readonly target: string
  readonly old: File.Info | undefined
}

const replace = <A, E, R>(
  fs: FileSystem,
  { path, target, old }: Replacement,
  write: Write<A, E, R>,
): Written<A, E, R> => {
  const temporary = temporaryBeside(target)
  const removeTemporary = Effect.ignore(fs.remove(temporary))

  const fillTemporary = withFileScope(path, (scope) =>
    Effect.gen(function* () {
      const opening = fs.open(temporary, { flag: "wx", mode: old === undefined ? 0o666 : 0o600 })
      const file = yield* cantWrite(path, true)(Scope.extend(opening, scope))
      if (old !== undefined) yield* copyPermissions(fs, old, temporary)
      // The loss of any bytes spoils the file, even if `write` chose to go on.
      const sink = sinkOf(fs, file, path, temporary)
      let lost: CantWrite | undefined
      const result = yield* write({
        ...sink,
        write: (bytes) => Effect.tapError(sink.write(bytes), (error) => Effect.sync(() => (lost ??= error))),
      })
      if (lost !== undefined) return yield* lost
      // Otherwise a power cut just after the rename could leave neither file.
      if (old !== undefined) yield* cantWrite(path)(file.sync)
      return result
    }),
  )

  // A mount point, or another user's file in a sticky directory, can be written but not renamed over.
  // Not by copyFile, which deletes its target if it fails.
  const moveIntoPlace = Effect.catchIf(
    fs.rename(temporary, target),
    (error) => old !== undefined && ["EBUSY", "EPERM"].includes(reasonOf(error)),
    () =>
      fs.readFile(temporary).pipe(
        Effect.flatMap((bytes) => fs.writeFile(target, bytes)),
        Effect.zipRight(removeTemporary),
      ),
  )

  return fillTemporary.pipe(
    Effect.tap(() => Effect.uninterruptible(cantWrite(path, true)(moveIntoPlace))),
    Effect.onError(() => removeTemporary),
  )
}

/** As far as the host allows: only root may give a file away, and some file systems have no modes. */
const copyPermissions = (fs: FileSystem, { uid, gid, mode }: File.Info, to: string): Effect.Effect<void> =>
  Effect.gen(function* () {
    if (Option.isSome(uid) && Option.isSome(gid)) {
      yield* Effect.ignore(
        Effect.orElse(fs.chown(to, uid.value, gid.value), () => fs.chown(to, -1, gid.value)),
      )
    }
    yield* Effect.ignore(fs.chmod(to, mode & 0o7777))
  })
