/**
 * The steps that are shared by the three ways of writing a file: appending, overwriting by a rename (`overwrite.ts`),
 * and overwriting in place (`inPlace.ts`). They are flushing, closing, and making a sink over an open file. A sink is
 * the object through which the caller's code writes its bytes.
 */
import type { PlatformError } from "@effect/platform/Error"
import { type File, FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type { ByteSink } from "../../bytes/channels.js"
import { type CantClose, CantWrite } from "../../errors/Errors.js"
import { closeInBackground, inBackground, isRefusedByRuntime, reasonOf } from "../hostFile.js"

/** The caller's function, which sends the contents of a file to a sink. */
export type Write<A, E, R> = (sink: ByteSink) => Effect.Effect<A, E, R>

/** The result of a {@link Write} on a named file, which can also fail in the ways that the file can. */
export type Written<A, E, R> = Effect.Effect<A, E | CantWrite | CantClose, R | FileSystem>

type Translation = <A, R>(
  filename: string,
  call: Effect.Effect<A, PlatformError, R>,
) => Effect.Effect<A, CantWrite, R>

const asCantWrite =
  (opening: boolean): Translation =>
  (filename, call) =>
    Effect.mapError(call, (error) => new CantWrite({ filename, reason: reasonOf(error), opening }))

/** Turns the failure of a call that opens or creates a file into a `CantWrite`. */
export const cantOpen: Translation = asCantWrite(true)

/** Turns the failure of a call on an open file into a `CantWrite`. */
export const cantWrite: Translation = asCantWrite(false)

/**
 * Waits until a file's contents are on the disk. Node's permission model forbids `fsync`, and some file systems lack it.
 * Neither means that a write has failed, so there the contents are left to reach the disk in the system's own time.
 */
export const flush = (file: File): Effect.Effect<void, PlatformError> =>
  Effect.catchIf(
    file.sync,
    (error) => isRefusedByRuntime(error) || ["EINVAL", "ENOSYS", "ENOTSUP"].includes(reasonOf(error)),
    () => Effect.void,
  )

/** Runs `use` with a scope to open a file in. A failure to close the file is an error, unless `use` has failed first. */
export const withFileScope = <A, E, R>(
  filename: string,
  use: (scope: Scope.Scope) => Effect.Effect<A, E, R>,
): Effect.Effect<A, E | CantClose, R> =>
  Effect.acquireUseRelease(
    Scope.make(),
    (scope) => Effect.tap(use(scope), () => closeInBackground(scope, filename)),
    (scope) => Effect.ignore(closeInBackground(scope, filename)),
  )

/** Lets the owner of a file, and whoever may read it, run it. A failure is ignored: some file systems have no modes. */
export const markExecutable = (fs: FileSystem, path: string): Effect.Effect<void> =>
  Effect.ignore(
    Effect.flatMap(fs.stat(path), ({ type, mode }) =>
      // 0o100 is the owner's execute bit. The shift turns the read bits of group and others into their execute bits.
      type === "File" ? fs.chmod(path, (mode & 0o7777) | 0o100 | ((mode & 0o044) >> 2)) : Effect.void,
    ),
  )

/**
 * The `write` of a sink over an open file. The system cannot take a write back, and the next write would not know where
 * an abandoned one ended, so an interruption waits for the write to end. A pipe or a device may never accept the bytes,
 * so there the write is left to finish in the background.
 */
const writerOf =
  (file: File, name: string, mayBlock: boolean): ByteSink["write"] =>
  (bytes) => {
    if (bytes.length === 0) return Effect.void
    const writing = Effect.uninterruptible(file.writeAll(bytes))
    return cantWrite(name, mayBlock ? inBackground(writing) : writing)
  }

/**
 * Runs `write` with a sink over a temporary file. If any write to that sink fails, so does this, even where `write`
 * ignores the error: a file with a gap in it must not replace the old one.
 */
export const fill = <A, E, R>(
  file: File,
  sink: Omit<ByteSink, "write">,
  write: Write<A, E, R>,
): Effect.Effect<A, E | CantWrite, R> =>
  Effect.suspend(() => {
    const put = writerOf(file, sink.name, false)
    let lost: CantWrite | undefined
    return Effect.tap(
      write({
        ...sink,
        write: (bytes) => Effect.tapError(put(bytes), (error) => Effect.sync(() => (lost ??= error))),
      }),
      () => (lost === undefined ? Effect.void : Effect.fail(lost)),
    )
  })

/**
 * Writes directly to the end of a file, pipe or device. Pipes and devices must be opened for appending, because in
 * every other mode the platform writes at a position that it keeps itself, and they refuse that.
 */
export const append = <A, E, R>(path: string, write: Write<A, E, R>): Written<A, E, R> =>
  withFileScope(path, (scope) =>
    Effect.gen(function* () {
      const fs = yield* FileSystem
      // Opening a pipe blocks until its other end is opened.
      const file = yield* cantOpen(path, inBackground(Scope.extend(fs.open(path, { flag: "a" }), scope)))
      const { type } = yield* cantWrite(path, file.stat)
      return yield* write({
        name: path,
        write: writerOf(file, path, type !== "File"),
        markExecutable: markExecutable(fs, path),
      })
    }),
  )
