/**
 * Overwrites a file in place, for when renaming a new file over it would lose something, such as its other hard links.
 *
 * Writing in place is not atomic, so it is put off until little can go wrong. The new contents are first written to a
 * temporary file, and the old contents are copied to a backup. Only then are the new contents copied over the file, and
 * if that fails, the backup is copied back.
 */
import type { PlatformError } from "@effect/platform/Error"
import { type File, FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import type { CantClose, CantWrite } from "../../errors/Errors.js"
import { makeLock } from "../../scheduler/lock.js"
import { giveWay } from "../../scheduler/tasks.js"
import { reasonOf } from "../hostFile.js"
import {
  cantOpen,
  cantWrite,
  fill,
  flush,
  markExecutable,
  type Write,
  type Written,
  withFileScope,
} from "./sinks.js"
import { temporaryBeside } from "./temporaryName.js"

/** An open file that only its owner can read, and that is removed when its scope closes. */
interface Temporary {
  readonly file: File
  /** Cancels the removal. */
  readonly keep: Effect.Effect<void>
}

/** Creates a temporary file beside `path`, or if that folder cannot be written, in the system's temporary folder. */
const temporaryFor = (
  fs: FileSystem,
  path: string,
  suffix: string,
): Effect.Effect<Temporary, PlatformError, Scope.Scope> =>
  Effect.suspend(() => {
    let isKept = false
    // "wx+" creates a file for reading and writing, and fails if the name is taken.
    const create = (location: string) => fs.open(location, { flag: "wx+", mode: 0o600 })
    const removeLater = (made: string) =>
      Effect.addFinalizer(() => (isKept ? Effect.void : Effect.ignore(fs.remove(made, { recursive: true }))))
    const beside = temporaryBeside(path, suffix)
    return create(beside).pipe(
      Effect.tap(() => removeLater(beside)),
      Effect.catchAll((error) =>
        fs.makeTempDirectory({ prefix: "avram-" }).pipe(
          Effect.tap(removeLater),
          Effect.flatMap((folder) => create(`${folder}/contents.${suffix}`)),
          // The user knows nothing of the temporary folder, so the first error is the one to report.
          Effect.mapError(() => error),
        ),
      ),
      Effect.map((file) => ({ file, keep: Effect.sync(() => void (isKept = true)) })),
      Effect.uninterruptible,
    )
  })

/** How many bytes are copied at a time. */
const CHUNK = 1 << 20

/** Makes the contents of one open file the same as another's, and flushes them to the disk. */
const copyContents = Effect.fnUntraced(function* (from: File, to: File) {
  yield* Effect.zipRight(from.seek(0n, "start"), to.seek(0n, "start"))
  let size = 0
  for (;;) {
    const chunk = yield* from.readAlloc(CHUNK)
    if (Option.isNone(chunk)) break
    yield* to.writeAll(chunk.value)
    size += chunk.value.length
    yield* giveWay
  }
  yield* to.truncate(size)
  yield* flush(to)
})

/**
 * In-place copies run one at a time, because two at once could interleave their bytes in the same file. There is one lock
 * for all files, since different paths can lead to the same one.
 */
const oneAtATime = makeLock()

/**
 * Copies an open file over the file at `path`. If that fails, the old contents are put back, and if that fails too,
 * their backup is left on the disk. Once the copy has begun it cannot be interrupted, because stopping midway would
 * leave a mixture of old and new.
 */
export const copyOver = (
  fs: FileSystem,
  path: string,
  contents: File,
): Effect.Effect<void, CantWrite | CantClose> =>
  withFileScope(path, (scope) =>
    Effect.gen(function* () {
      const opened = yield* Effect.either(fs.open(path, { flag: "r+" }))
      if (opened._tag === "Left") {
        const reason = reasonOf(opened.left)
        if (reason !== "ENOENT" && reason !== "EACCES") return yield* cantOpen(path, opened)
        // The file does not exist or may not be read, so there can be no backup.
        const file = yield* cantOpen(path, fs.open(path, { flag: "w" }))
        return yield* cantWrite(path, copyContents(contents, file))
      }
      const file = opened.right
      const backup = yield* cantOpen(path, temporaryFor(fs, path, "old"))
      yield* cantWrite(path, copyContents(file, backup.file))
      // The usual failure is a full disk, so restoring begins by giving back any room that the file has gained.
      const restore = Effect.flatMap(backup.file.stat, ({ size }) => file.truncate(size)).pipe(
        Effect.zipRight(copyContents(backup.file, file)),
        Effect.orElse(() => backup.keep),
      )
      yield* cantWrite(
        path,
        Effect.onError(copyContents(contents, file), () => restore),
      )
    }).pipe(Scope.extend(scope)),
  ).pipe(Effect.uninterruptible, oneAtATime)

/** Runs `write` on a temporary file, and then copies that over the file at `path`. */
export const overwriteInPlace = <A, E, R>(path: string, write: Write<A, E, R>): Written<A, E, R> =>
  withFileScope(path, (scope) =>
    Effect.gen(function* () {
      const fs = yield* FileSystem
      const { file } = yield* cantOpen(path, Scope.extend(temporaryFor(fs, path, "tmp"), scope))
      // `write` may ask for the file to be made executable. That is meant for the real file, so it waits for the copy.
      let isScript = false
      const result = yield* fill(
        file,
        { name: path, markExecutable: Effect.sync(() => void (isScript = true)) },
        write,
      )
      yield* copyOver(fs, path, file)
      if (isScript) yield* markExecutable(fs, path)
      return result
    }),
  )
