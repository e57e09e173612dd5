/** Creating or replacing a named file: by a rename where a copy can be all that the file was, and otherwise in place. */
import { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import { reasonOf } from "../hostFile.js"
import { CopyAttributes } from "./attributes.js"
import { copyOver, rewrite } from "./rewrite.js"
import { append, cantWrite, fill, markExecutable, type Write, type Written, withFileScope } from "./sinks.js"
import { directoryOf, temporaryBeside } from "./temporaryName.js"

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
    if (old !== undefined && old.type !== "File") return yield* append(path, write)
    // A rename would get round the old file's permissions.
    if (old !== undefined) yield* cantWrite(path, true)(fs.access(path, { writable: true }))
    const hasOtherNames = old !== undefined && Option.exists(old.nlink, (count) => count > 1)
    const target = hasOtherNames ? Option.none() : yield* replaceableTarget(fs, path)
    const replaced = Option.isSome(target)
      ? yield* replace(fs, { path, target: target.value, exists: old !== undefined }, write)
      : Option.none()
    return Option.isSome(replaced) ? replaced.value : yield* rewrite(path, write)
  })

const MOST_LINKS = 40

/**
 * Where a path's symbolic links lead, whether or not a file is there yet. There is no answer for a loop, for a name
 * that is not UTF-8, which the platform garbles, or for a name of an open descriptor, such as `/dev/stdout`, whose
 * holder would be left with the old file.
 */
const replaceableTarget = (fs: FileSystem, path: string): Effect.Effect<Option.Option<string>> =>
  Effect.gen(function* () {
    let target = path
    for (let links = 0; links <= MOST_LINKS && !/^\/(proc|dev\/fd)\//.test(target); links++) {
      const link = yield* Effect.option(fs.readLink(target))
      if (Option.isNone(link)) return Option.some(target)
      if (link.value.includes("\ufffd")) break
      target = link.value.startsWith("/") ? link.value : directoryOf(target) + link.value
    }
    return Option.none()
  })

interface Replacement {
  readonly path: string
  readonly target: string
  readonly exists: boolean
}

/** Gives none, without running `write`, if no copy can stand for the old file. */
const replace = <A, E, R>(
  fs: FileSystem,
  { path, target, exists }: Replacement,
  write: Write<A, E, R>,
): Written<Option.Option<A>, E, R> => {
  const temporary = temporaryBeside(target, "tmp")
  let isMoved = false

  const fillTemporary = withFileScope(path, (scope) =>
    Effect.gen(function* () {
      const opening = fs.open(temporary, { flag: "wx", mode: exists ? 0o600 : 0o666 })
      const opened = yield* Effect.either(Scope.extend(opening, scope))
      if (exists && (opened._tag === "Left" || !(yield* (yield* CopyAttributes)(target, temporary))))
        return Option.none()
      const file = yield* cantWrite(path, true)(opened)
      const result = yield* fill(file, { name: path, markExecutable: markExecutable(fs, temporary) }, write)
      // Otherwise a power cut just after the rename could leave neither file.
      if (exists) yield* cantWrite(path)(file.sync)
      return Option.some(result)
    }),
  )

  // A mount point, or another user's file in a sticky directory, can be written but not renamed over.
  const moveIntoPlace = cantWrite(
    path,
    true,
  )(fs.rename(temporary, target)).pipe(
    Effect.map(() => void (isMoved = true)),
    Effect.catchIf(
      ({ reason }) => exists && (reason === "EBUSY" || reason === "EPERM"),
      () =>
        withFileScope(path, (scope) =>
          Effect.flatMap(cantWrite(path)(Scope.extend(fs.open(temporary), scope)), (file) =>
            copyOver(fs, path, file),
          ),
        ),
    ),
  )

  return fillTemporary.pipe(
    Effect.tap((result) => (Option.isSome(result) ? Effect.uninterruptible(moveIntoPlace) : Effect.void)),
    Effect.ensuring(Effect.suspend(() => (isMoved ? Effect.void : Effect.ignore(fs.remove(temporary))))),
  )
}
