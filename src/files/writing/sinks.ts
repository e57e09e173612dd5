/** Sinks for open files. */
import type { PlatformError } from "@effect/platform/Error"
import { type File, FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type { ByteSink } from "../../bytes/channels.js"
import { type CantClose, CantWrite } from "../../errors/Errors.js"
import { closeFile, reasonOf } from "../hostFile.js"

export type Write<A, E, R> = (sink: ByteSink) => Effect.Effect<A, E, R>
export type Written<A, E, R> = Effect.Effect<A, E | CantWrite | CantClose, R | FileSystem>

export const cantWrite = (
  filename: string,
  opening = false,
): (<A, R>(call: Effect.Effect<A, PlatformError, R>) => Effect.Effect<A, CantWrite, R>) =>
  Effect.mapError((error: PlatformError) => new CantWrite({ filename, reason: reasonOf(error), opening }))

/** Runs `use` with a scope for one open file, and fails if closing it does. */
export const withFileScope = <A, E, R>(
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

/** The owner, and whoever may read a script, may run it. Some file systems have no such thing. */
export const markExecutable = (fs: FileSystem, path: string): Effect.Effect<void> =>
  Effect.ignore(
    Effect.flatMap(fs.stat(path), ({ type, mode }) =>
      type === "File" ? fs.chmod(path, (mode & 0o7777) | 0o100 | ((mode & 0o044) >> 2)) : Effect.void,
    ),
  )

const writerOf =
  (file: File, name: string, mayBlock: boolean): ByteSink["write"] =>
  (bytes) =>
    bytes.length === 0 ? Effect.void : cantWrite(name)(toItsEnd(file.writeAll(bytes), mayBlock))

/** Has `write` fill a temporary file. The loss of any bytes spoils it, even if `write` chose to go on. */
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

/** Appending is the one mode in which the platform writes at no position, as pipes and devices need. */
export const append = <A, E, R>(path: string, write: Write<A, E, R>): Written<A, E, R> =>
  withFileScope(path, (scope) =>
    Effect.gen(function* () {
      const fs = yield* FileSystem
      // Opening a pipe waits for its other end, and an interruption should not.
      const file = yield* cantWrite(
        path,
        true,
      )(Effect.disconnect(Scope.extend(fs.open(path, { flag: "a" }), scope)))
      const { type } = yield* cantWrite(path)(file.stat)
      return yield* write({
        name: path,
        write: writerOf(file, path, type !== "File"),
        markExecutable: markExecutable(fs, path),
      })
    }),
  )
