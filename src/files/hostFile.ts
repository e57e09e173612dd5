/** Named files through the platform's `FileSystem`, with its errors turned into the manual's. */
import type { PlatformError, SystemErrorReason } from "@effect/platform/Error"
import { type File, FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Predicate from "effect/Predicate"
import * as Scope from "effect/Scope"
import type { ByteSource } from "../bytes/channels.js"
import { CantClose, CantRead } from "../errors/Errors.js"
import { queuedSource } from "./queuedSource.js"

const codeOfReason: Partial<Record<SystemErrorReason, string>> = {
  AlreadyExists: "EEXIST",
  Busy: "EBUSY",
  NotFound: "ENOENT",
  PermissionDenied: "EACCES",
  TimedOut: "ETIMEDOUT",
  WouldBlock: "EAGAIN",
}

/** The system's error code. The platform's own `reason` has no name for a full disk or a closed pipe. */
export const reasonOf = (error: PlatformError): string => {
  if (error._tag === "BadArgument") return "EINVAL"
  if (Predicate.hasProperty(error.cause, "code") && Predicate.isString(error.cause.code))
    return error.cause.code
  return codeOfReason[error.reason] ?? error.description ?? "EIO"
}

const isSystemError = (defect: unknown): defect is PlatformError => Predicate.isTagged(defect, "SystemError")

/** Closes the scope of an open file. The platform makes a defect of a failure to close, which this undoes. */
export const closeFile = (scope: Scope.CloseableScope, filename: string): Effect.Effect<void, CantClose> =>
  Effect.catchAllDefect(Scope.close(scope, Exit.void), (defect) =>
    isSystemError(defect)
      ? Effect.fail(new CantClose({ filename, reason: reasonOf(defect) }))
      : Effect.die(defect),
  )

const SMALLEST_READ = 1 << 16
const LARGEST_READ = 1 << 24

/** Opens a file until the scope closes. */
export const openForReading = <R>(
  path: string,
  onFailedClose: (error: CantClose) => Effect.Effect<void, never, R>,
): Effect.Effect<ByteSource, CantRead, FileSystem | Scope.Scope | R> =>
  Effect.gen(function* () {
    const fs = yield* FileSystem
    const cantRead = Effect.mapError(
      (error: PlatformError) => new CantRead({ filename: path, reason: reasonOf(error) }),
    )
    const scope = yield* Effect.acquireRelease(Scope.make(), (scope) =>
      Effect.catchAll(closeFile(scope, path), onFailedClose),
    )
    // Opening a pipe waits for its other end, and an interruption should not.
    const file = yield* cantRead(Effect.disconnect(Scope.extend(fs.open(path), scope)))
    const info = yield* cantRead(file.stat)
    if (info.type === "Directory") return yield* new CantRead({ filename: path, reason: "EISDIR" })
    return sourceOf(
      path,
      cantRead(info.type === "File" ? regularChunks(file, Number(info.size)) : pipeChunks(file)),
    )
  })

/** The system cannot take a read back, so one whose caller is interrupted goes on, and serves the next caller. */
const sourceOf = (name: string, next: Effect.Effect<Option.Option<Uint8Array>, CantRead>): ByteSource =>
  queuedSource(name, ({ isEmpty, add }) =>
    Effect.suspend(() =>
      isEmpty() ? Effect.map(next, (chunk) => Option.isSome(Option.map(chunk, add))) : Effect.succeed(true),
    ).pipe(Effect.uninterruptible, Effect.unsafeMakeSemaphore(1).withPermits(1), Effect.disconnect),
  )

const readUpTo = (file: File, size: number): Effect.Effect<Option.Option<Uint8Array>, PlatformError> =>
  Effect.suspend(() => {
    const buffer = new Uint8Array(size)
    return Effect.map(file.read(buffer), (count) =>
      count === 0n
        ? Option.none()
        : Option.some(Number(count) === size ? buffer : buffer.slice(0, Number(count))),
    )
  })

/** Most files come in one read, and so are never copied. The size is only a hint. */
const regularChunks = (file: File, size: number): Effect.Effect<Option.Option<Uint8Array>, PlatformError> => {
  let left = size
  return Effect.suspend(() => {
    const wanted = left > 0 ? Math.min(left, LARGEST_READ) : SMALLEST_READ
    left -= wanted
    return readUpTo(file, wanted)
  })
}

/** The platform reads at a position of its own, which a pipe refuses. Position -1 means "wherever it is". */
const pipeChunks = (file: File): Effect.Effect<Option.Option<Uint8Array>, PlatformError> =>
  Effect.zipRight(file.seek(-1n, "start"), readUpTo(file, SMALLEST_READ))
