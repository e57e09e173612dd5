/** Writing over a file that cannot be replaced by another. It is touched only once both its contents are safe. */
import type { PlatformError } from "@effect/platform/Error"
import { type File, FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import type { CantClose, CantWrite } from "../../errors/Errors.js"
import { reasonOf } from "../hostFile.js"
import { cantWrite, fill, markExecutable, type Write, type Written, withFileScope } from "./sinks.js"
import { temporaryBeside } from "./temporaryName.js"

interface Spare {
  readonly file: File
  /** Leaves it on the disk when its scope closes. */
  readonly keep: Effect.Effect<void>
}

/** A private file beside `path`, or else in the system's temporary folder. */
const spareFor = (
  fs: FileSystem,
  path: string,
  suffix: string,
): Effect.Effect<Spare, PlatformError, Scope.Scope> =>
  Effect.suspend(() => {
    let isKept = false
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
          Effect.mapError(() => error),
        ),
      ),
      Effect.map((file) => ({ file, keep: Effect.sync(() => void (isKept = true)) })),
      Effect.uninterruptible,
    )
  })

const CHUNK = 1 << 20

const copyContents = Effect.fnUntraced(function* (from: File, to: File) {
  yield* Effect.zipRight(from.seek(0n, "start"), to.seek(0n, "start"))
  let size = 0
  for (;;) {
    const chunk = yield* from.readAlloc(CHUNK)
    if (Option.isNone(chunk)) break
    yield* to.writeAll(chunk.value)
    size += chunk.value.length
  }
  yield* to.truncate(size)
  yield* to.sync
})

/** Or two fibers could mix their contents in one file. */
const oneAtATime = Effect.unsafeMakeSemaphore(1).withPermits(1)

/** Copies `contents` over a file. If that fails it puts the old ones back, or at worst leaves them in a spare file. */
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
        if (reason !== "ENOENT" && reason !== "EACCES") return yield* cantWrite(path, true)(opened)
        // There are no old contents, or none that may be read.
        const file = yield* cantWrite(path, true)(fs.open(path, { flag: "w" }))
        return yield* cantWrite(path)(copyContents(contents, file))
      }
      const file = opened.right
      const old = yield* cantWrite(path, true)(spareFor(fs, path, "old"))
      yield* cantWrite(path)(copyContents(file, old.file))
      // The room that the new contents took is given back first.
      const restore = Effect.flatMap(old.file.stat, ({ size }) => file.truncate(size)).pipe(
        Effect.zipRight(copyContents(old.file, file)),
        Effect.orElse(() => old.keep),
      )
      yield* cantWrite(path)(Effect.onError(copyContents(contents, file), () => restore))
    }).pipe(Scope.extend(scope)),
  ).pipe(Effect.uninterruptible, oneAtATime)

export const rewrite = <A, E, R>(path: string, write: Write<A, E, R>): Written<A, E, R> =>
  withFileScope(path, (scope) =>
    Effect.gen(function* () {
      const fs = yield* FileSystem
      const { file } = yield* cantWrite(path, true)(Scope.extend(spareFor(fs, path, "tmp"), scope))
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
