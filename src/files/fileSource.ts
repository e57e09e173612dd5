/** Reads named files through the platform's `FileSystem`: a chunk at a time, or whole. */
import type { PlatformError } from "@effect/platform/Error"
import { type File, FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type { ByteSource } from "../bytes/channels.js"
import { type CantClose, CantRead, type MemoryOverflow } from "../errors/Errors.js"
import { makeLock } from "../scheduler/lock.js"
import { allocating } from "../scheduler/slicing.js"
import { giveWay } from "../scheduler/tasks.js"
import { Limits } from "../services/Limits.js"
import { report, type Reporter } from "../services/Reporter.js"
import { closeFile, closeInBackground, inBackground, reasonOf } from "./hostFile.js"
import { queuedSource } from "./queuedSource.js"
import { checkInputSize, readToEnd } from "./receiving.js"
import { onFile } from "./spans.js"

const SMALLEST_READ = 1 << 16
const LARGEST_READ = 1 << 24

const cantRead = <A, R>(
  filename: string,
  call: Effect.Effect<A, PlatformError, R>,
): Effect.Effect<A, CantRead, R> =>
  Effect.catchAll(call, (error) => Effect.fail(new CantRead({ filename, reason: reasonOf(error) })))

/** Opens a file, pipe or device until the scope closes. A failure to close it loses nothing, so it is not an error. */
export const openForReading = <R>(
  path: string,
  onFailedClose: (error: CantClose) => Effect.Effect<void, never, R>,
): Effect.Effect<ByteSource, CantRead, FileSystem | Scope.Scope | R> =>
  Effect.gen(function* () {
    const fs = yield* FileSystem
    const scope = yield* Effect.acquireRelease(Scope.make(), (scope) =>
      Effect.catchAll(closeInBackground(scope, path), onFailedClose),
    )
    // Opening a pipe blocks until its other end is opened.
    const file = yield* cantRead(path, inBackground(Scope.extend(fs.open(path), scope)))
    const { type, size } = yield* cantRead(path, file.stat)
    if (type === "Directory") return yield* new CantRead({ filename: path, reason: "EISDIR" })
    return type === "File" ? regularSource(path, file, Number(size)) : pipeSource(path, file)
  })

/** The next bytes of a file, up to `size` of them. There are none at the end. */
const readUpTo = (file: File, size: number): Effect.Effect<Uint8Array, PlatformError> =>
  Effect.suspend(() => {
    const buffer = new Uint8Array(size)
    return Effect.map(file.read(buffer), (count) =>
      Number(count) === size ? buffer : buffer.slice(0, Number(count)),
    )
  })

/**
 * A source over a system call that reads. The system cannot take a read back, so one that has begun always finishes and
 * adds its bytes to the backlog. Reads go one at a time, which keeps those bytes in order.
 */
const sourceOf = (
  name: string,
  read: Effect.Effect<Uint8Array, PlatformError>,
  mayBlock: boolean,
): ByteSource =>
  queuedSource(name, ({ isEmpty, add }) => {
    const readAndAdd = Effect.map(cantRead(name, read), (chunk) => {
      add(chunk)
      return chunk.length > 0
    })
    const fetch = makeLock()(
      Effect.suspend(() => (isEmpty() ? Effect.uninterruptible(readAndAdd) : Effect.succeed(true))),
    )
    return mayBlock ? inBackground(fetch) : fetch
  })

/** Reads by the file's size, so that most files come in one chunk. The size is only a hint: the file may change. */
const regularSource = (path: string, file: File, size: number): ByteSource => {
  let left = size
  const read = Effect.suspend(() => {
    const wanted = left > 0 ? Math.min(left, LARGEST_READ) : SMALLEST_READ
    left -= wanted
    return readUpTo(file, wanted)
  })
  return sourceOf(path, read, false)
}

/** The platform reads at a position that it keeps itself, which a pipe refuses. Position -1 means "the current one". */
const pipeSource = (path: string, file: File): ByteSource =>
  sourceOf(path, Effect.zipRight(file.seek(-1n, "start"), readUpTo(file, SMALLEST_READ)), true)

/** Reads the first `size` bytes of a large file straight into one buffer, or fewer if the file ends sooner. */
const readStart = Effect.fnUntraced(function* (path: string, file: File, size: number) {
  const buffer = yield* allocating(() => new Uint8Array(size))
  for (let filled = 0; filled < size; yield* giveWay) {
    const reading = Effect.uninterruptible(file.read(buffer.subarray(filled, filled + LARGEST_READ)))
    const count = Number(yield* cantRead(path, reading))
    if (count === 0) return buffer.subarray(0, filled)
    filled += count
  }
  return buffer
})

/** Reads a regular file whose size is known. No call on such a file blocks for long, so none needs a fiber of its own. */
const readRegular = Effect.fnUntraced(function* (path: string, size: number, scope: Scope.Scope) {
  const file = yield* cantRead(path, Scope.extend((yield* FileSystem).open(path), scope))
  yield* checkInputSize(size, yield* Limits)
  // A small file takes one read: asking for a byte more than its size, and not getting it, shows that it ends there.
  const isSmall = size > 0 && size < SMALLEST_READ
  const start = yield* isSmall
    ? cantRead(path, Effect.uninterruptible(readUpTo(file, size + 1)))
    : readStart(path, file, size)
  if (isSmall && start.length === size) return start
  // There may be more. The file may have grown, and those in /proc give their size as 0.
  const source = regularSource(path, file, 0)
  yield* source.unread(start)
  return yield* readToEnd(source)
})

/** Gives the reading of a whole file its span. */
export const asReadOf = <E, R>(
  path: string,
  reading: Effect.Effect<Uint8Array, E, R>,
): Effect.Effect<Uint8Array, E, R> => onFile("ByteChannel.readFile", path, reading, (bytes) => bytes?.length)

/** Reads all of a file, pipe or device within the limits. A caller that has just run `stat` on it passes the result. */
export const readWhole = (
  path: string,
  known?: File.Info,
): Effect.Effect<Uint8Array, CantRead | MemoryOverflow, FileSystem | Reporter> =>
  asReadOf(
    path,
    Effect.gen(function* () {
      const fs = yield* FileSystem
      // If `stat` fails, opening the file gives the error to report.
      const info = known ?? (yield* Effect.orElseSucceed(fs.stat(path), () => undefined))
      if (info?.type !== "File")
        return yield* Effect.scoped(Effect.flatMap(openForReading(path, report), readToEnd))
      return yield* Effect.acquireUseRelease(
        Scope.make(),
        (scope) => readRegular(path, Number(info.size), scope),
        (scope) => Effect.catchAll(closeFile(scope, path), report),
      )
    }),
  )
