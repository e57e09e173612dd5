/**
 * Creates or replaces a named file, so that a failure never leaves it half written.
 *
 * The usual way is to write a temporary file and rename it over the old one, which is atomic. But that makes a different
 * file, which has the old one's owner, permissions and attributes only if they can be copied, and never has its other hard
 * links. Where something would be lost, the file is written in place instead, by `inPlace.ts`.
 */
import { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import { reasonOf } from "../hostFile.js"
import { CopyAttributes } from "./attributes.js"
import { copyOver, overwriteInPlace } from "./inPlace.js"
import {
  append,
  cantOpen,
  cantWrite,
  fill,
  flush,
  markExecutable,
  type Write,
  type Written,
  withFileScope,
} from "./sinks.js"
import { directoryOf, temporaryBeside } from "./temporaryName.js"

/** Gives the file at `path` the contents that `write` sends. A pipe or a device is simply written to. */
export const overwrite = <A, E, R>(path: string, write: Write<A, E, R>): Written<A, E, R> =>
  Effect.gen(function* () {
    const fs = yield* FileSystem
    const old = yield* cantOpen(
      path,
      Effect.catchIf(
        fs.stat(path),
        (error) => reasonOf(error) === "ENOENT",
        () => Effect.succeed(undefined),
      ),
    )
    const exists = old !== undefined
    if (exists && old.type !== "File") return yield* append(path, write)
    // A rename needs only the folder's permission, so without this check it would replace a read-only file.
    if (exists) yield* cantOpen(path, fs.access(path, { writable: true }))
    const hasOtherLinks = exists && Option.exists(old.nlink, (count) => count > 1)
    // With no target to rename to, or no replacement made, the file is written in place.
    const target = hasOtherLinks ? Option.none() : yield* renameTarget(fs, path)
    const replaced = Option.isSome(target)
      ? yield* replaceByRename(fs, { path, target: target.value, exists }, write)
      : Option.none()
    return Option.isSome(replaced) ? replaced.value : yield* overwriteInPlace(path, write)
  })

/** Linux follows no more symbolic links than this in one path. */
const MOST_LINKS = 40

/**
 * The path to rename the new file to: the end of the chain of symbolic links that starts at `path`, whether or not a file
 * is there yet. Renaming to `path` itself would replace the first link. There is no such path if:
 *
 * - the links form a loop;
 * - a link's target is not UTF-8, because the platform cannot return that name intact; or
 * - the chain reaches the name of an open descriptor, as `/dev/stdout` does, whose holder would keep the old file.
 */
const renameTarget = (fs: FileSystem, path: string): Effect.Effect<Option.Option<string>> =>
  Effect.gen(function* () {
    let target = path
    for (let links = 0; links <= MOST_LINKS && !/^\/(proc|dev\/fd)\//.test(target); links++) {
      const link = yield* Effect.option(fs.readLink(target))
      if (Option.isNone(link)) return Option.some(target)
      // U+FFFD is what decoding leaves in place of bytes that are not UTF-8.
      if (link.value.includes("\ufffd")) break
      target = link.value.startsWith("/") ? link.value : directoryOf(target) + link.value
    }
    return Option.none()
  })

interface Replacement {
  /** The path that the caller gave, which messages use. */
  readonly path: string
  /** The same path with its symbolic links followed. */
  readonly target: string
  /** Whether there is an old file. */
  readonly exists: boolean
}

/**
 * Runs `write` on a temporary file beside the target, and renames that to the target. If there is an old file, and no
 * temporary file with the same metadata can be made, it gives none and does not run `write`.
 */
const replaceByRename = <A, E, R>(
  fs: FileSystem,
  { path, target, exists }: Replacement,
  write: Write<A, E, R>,
): Written<Option.Option<A>, E, R> => {
  const temporary = temporaryBeside(target, "tmp")
  let isRenamed = false

  const fillTemporary = withFileScope(path, (scope) =>
    Effect.gen(function* () {
      // The old file may be private, so its replacement is private until it has been given the old file's permissions.
      const opening = fs.open(temporary, { flag: "wx", mode: exists ? 0o600 : 0o666 })
      const opened = yield* Effect.either(Scope.extend(opening, scope))
      const copyAttributes = yield* CopyAttributes
      if (exists && (opened._tag === "Left" || !(yield* copyAttributes(target, temporary))))
        return Option.none()
      const file = yield* cantOpen(path, opened)
      const result = yield* fill(file, { name: path, markExecutable: markExecutable(fs, temporary) }, write)
      // Without a flush, a power cut just after the rename could lose both the old contents and the new.
      if (exists) yield* cantWrite(path, flush(file))
      return Option.some(result)
    }),
  )

  // The fallback for when the rename is refused: the finished temporary file is copied over the old one.
  const copyTemporaryOver = withFileScope(path, (scope) =>
    Effect.flatMap(cantWrite(path, Scope.extend(fs.open(temporary), scope)), (file) =>
      copyOver(fs, path, file),
    ),
  )

  const moveIntoPlace = cantOpen(path, fs.rename(temporary, target)).pipe(
    Effect.map(() => void (isRenamed = true)),
    // A mount point, or another user's file in a sticky directory, can be written but not renamed over.
    Effect.catchIf(
      ({ reason }) => exists && (reason === "EBUSY" || reason === "EPERM"),
      () => copyTemporaryOver,
    ),
  )

  return fillTemporary.pipe(
    Effect.tap((result) => (Option.isSome(result) ? Effect.uninterruptible(moveIntoPlace) : Effect.void)),
    Effect.ensuring(Effect.suspend(() => (isRenamed ? Effect.void : Effect.ignore(fs.remove(temporary))))),
  )
}
