/**
 * Sources and sinks of bytes, which stand where C has `FILE *`. Standard streams come from `Stdio`, named
 * files from {@link openSource} and {@link writeFile}, and a TCP client is both a source and a sink.
 */
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { ByteSink, ByteSource } from "../bytes/channels.js"
import type { CantClose, CantRead, CantWrite, MemoryOverflow } from "../errors/Errors.js"
import { queuedSource } from "./queuedSource.js"
import { report, type Reporter } from "../services/Reporter.js"
import { names } from "../services/Stdio.js"
import { concat, toBytes } from "../bytes/bytes.js"
import { openForReading } from "./hostFile.js"
import { overwrite } from "./writing/overwrite.js"
import { append } from "./writing/sinks.js"
import { readToEnd } from "./receiving.js"
import { countingWrites, onFile } from "./spans.js"

export type { ByteSink, ByteSource } from "../bytes/channels.js"

/** A source over an effect that gives the next chunk, or none at the end. Empty chunks are passed over. */
export const makeSource = <E>(
  name: string,
  next: Effect.Effect<Option.Option<Uint8Array>, E>,
): ByteSource<E> =>
  queuedSource(name, ({ add }) =>
    Effect.flatMap(next, (chunk) => {
      if (Option.isSome(chunk)) add(chunk.value)
      return Effect.succeed(Option.isSome(chunk))
    }),
  )

/** A sink over a function that writes all of its bytes. It is never called with none. */
export const makeSink = <E>(
  name: string,
  write: (bytes: Uint8Array) => Effect.Effect<void, E>,
): ByteSink<E> => ({
  name,
  write: (bytes) => (bytes.length === 0 ? Effect.void : write(bytes)),
})

/** A source that gives these chunks, one to a read. Strings are taken as UTF-8. */
export const fromChunks = (
  chunks: Iterable<Uint8Array | string>,
  name: string = names.stdin,
): ByteSource<never> => {
  const iterator = chunks[Symbol.iterator]()
  return makeSource(
    name,
    Effect.sync(() => {
      const next = iterator.next()
      return next.done ? Option.none() : Option.some(toBytes(next.value))
    }),
  )
}

/** A source of these bytes, or of this string as UTF-8. */
export const fromBytes = (bytes: Uint8Array | string, name?: string): ByteSource<never> =>
  fromChunks([bytes], name)

/** A sink that keeps what it is given. */
export interface Collector extends ByteSink<never> {
  /** Everything written so far. */
  readonly bytes: () => Uint8Array
}

/** A new, empty {@link Collector}. */
export const collector = (name: string = names.stdout): Collector => {
  const chunks: Array<Uint8Array> = []
  return {
    ...makeSink(name, (bytes) => Effect.sync(() => void chunks.push(bytes))),
    bytes: () => concat(chunks),
  }
}

/** Everything left in a source, if it is within the `inputSize` and `memory` limits. An interruption puts it back. */
export const readAll = <E>(source: ByteSource<E>): Effect.Effect<Uint8Array, E | MemoryOverflow> =>
  readToEnd(source)

/** Opens a file, pipe or device for reading until the scope closes. A failure to close is only reported. */
export const openSource = (
  path: string,
): Effect.Effect<ByteSource, CantRead, FileSystem | Reporter | Scope.Scope> =>
  onFile("ByteChannel.openSource", path, openForReading(path, report))

/** The whole of a file, pipe or device, within the limits of {@link readAll}. */
export const readFile = (
  path: string,
): Effect.Effect<Uint8Array, CantRead | MemoryOverflow, FileSystem | Reporter> =>
  onFile(
    "ByteChannel.readFile",
    path,
    Effect.scoped(Effect.flatMap(openForReading(path, report), readAll)),
    (bytes) => bytes?.length,
  )

/**
 * Creates or replaces a file with what `write` sends to the sink. If `write` fails or is interrupted, or any of
 * its bytes are lost, the old file stays whole. Its owner, permissions, extended attributes and links are kept.
 * `docs/file-format.md` says when the change is atomic as well. A device or a pipe is written directly.
 */
export const writeFile = <A, E, R>(
  path: string,
  write: (sink: ByteSink) => Effect.Effect<A, E, R>,
): Effect.Effect<A, E | CantWrite | CantClose, R | FileSystem> =>
  countingWrites("ByteChannel.writeFile", path, (counted) => overwrite(path, (sink) => write(counted(sink))))

/** Adds what `write` sends to the sink to the end of a file, which is created if need be. */
export const appendFile = <A, E, R>(
  path: string,
  write: (sink: ByteSink) => Effect.Effect<A, E, R>,
): Effect.Effect<A, E | CantWrite | CantClose, R | FileSystem> =>
  countingWrites("ByteChannel.appendFile", path, (counted) => append(path, (sink) => write(counted(sink))))
