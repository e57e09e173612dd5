/**
 * Sources and sinks of bytes, which stand where C has `FILE *`. Standard streams come from `Stdio`, named
 * files from {@link openSource} and {@link writeFile}, and a TCP client is both a source and a sink.
 * They convert to and from Effect's `Stream` and `Sink`.
 */
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import type { ByteSink, ByteSource } from "../bytes/channels.js"
import type { CantClose, CantRead, CantWrite, MemoryOverflow } from "../errors/Errors.js"
import { queuedSource } from "./queuedSource.js"
import { giveWay } from "../scheduler/tasks.js"
import { report, type Reporter } from "../services/Reporter.js"
import { names } from "../services/Stdio.js"
import { concat, toBytes } from "../bytes/bytes.js"
import { openForReading, readWhole } from "./fileSource.js"
import { overwrite } from "./writing/overwrite.js"
import { append } from "./writing/sinks.js"
import { readToEnd } from "./receiving.js"
import { countingWrites, onFile } from "./spans.js"
import { feedSink, sourceOfStream } from "./streamChannels.js"

export type { ByteSink, ByteSource } from "../bytes/channels.js"

/** A source over an effect that gives the next chunk, or none at the end. Empty chunks are passed over. */
export const makeSource = <E>(
  name: string,
  next: Effect.Effect<Option.Option<Uint8Array>, E>,
): ByteSource<E> =>
  queuedSource(name, ({ add }) =>
    Effect.flatMap(next, (chunk) => {
      if (Option.isNone(chunk)) return Effect.succeed(false)
      add(chunk.value)
      // No reader sees an empty chunk, so none could give way to other work during a long run of them.
      return chunk.value.length === 0 ? Effect.as(giveWay, true) : Effect.succeed(true)
    }),
  )

/** A sink over a function that writes all of its bytes. The function is never called with no bytes. */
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

/**
 * The whole of a file, pipe or device, within the limits of {@link readAll}.
 *
 * @example
 * ```ts
 * import { ByteChannel, NodeAvram } from "avram-effect"
 * import { Console, Effect } from "effect"
 *
 * NodeAvram.runMain(Effect.flatMap(ByteChannel.readFile("notes.txt"), (bytes) => Console.log(bytes.length)))
 * ```
 */
export const readFile = (
  path: string,
): Effect.Effect<Uint8Array, CantRead | MemoryOverflow, FileSystem | Reporter> => readWhole(path)

/**
 * Creates or replaces a file with what `write` sends to the sink. If `write` fails or is interrupted, or any of
 * its bytes are lost, the old file stays whole. Its owner, permissions, extended attributes and links are kept.
 * `docs/file-format.md` says when the change is atomic as well. A device or a pipe is written directly.
 *
 * @example
 * ```ts
 * import { ByteChannel, NodeAvram, RawFile, Tree } from "avram-effect"
 *
 * NodeAvram.runMain(ByteChannel.writeFile("seven.avm", (sink) => RawFile.write(sink, Tree.natural(7))))
 * ```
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

/** The chunks of a source as a `Stream`. Whatever the stream has not pulled stays in the source. */
export const toStream = <E>(source: ByteSource<E>): Stream.Stream<Uint8Array, E> =>
  Stream.unfoldEffect(source, () =>
    Effect.map(
      Effect.zipRight(giveWay, source.read),
      Option.map((chunk) => [chunk, source] as const),
    ),
  )

/**
 * A source of the bytes in a `Stream`, until the scope closes. The stream is pulled only when a read finds nothing left,
 * and a read that is interrupted does not interrupt the stream. Messages call the source by `name`.
 *
 * @example
 * ```ts
 * import { ByteChannel, RawFile } from "avram-effect"
 * import { Effect, Stream } from "effect"
 *
 * const firstTree = Effect.gen(function* () {
 *   const source = yield* ByteChannel.fromStream(Stream.encodeText(Stream.make("sKYQ", "NTP\\\n")))
 *   return yield* RawFile.receivedList(source)
 * })
 *
 * await Effect.runPromise(Effect.scoped(firstTree))
 * ```
 */
export const fromStream = <E, R>(
  stream: Stream.Stream<Uint8Array, E, R>,
  name: string = "a stream",
): Effect.Effect<ByteSource<E>, never, R | Scope.Scope> => sourceOfStream(name, stream)

/**
 * A `Sink` that writes each chunk to a byte sink, and fails as that does.
 *
 * @example
 * ```ts
 * import { ByteChannel, NodeAvram } from "avram-effect"
 * import { Stream } from "effect"
 *
 * const lines = Stream.encodeText(Stream.make("one\n", "two\n"))
 *
 * NodeAvram.runMain(ByteChannel.writeFile("lines.txt", (file) => Stream.run(lines, ByteChannel.toSink(file))))
 * ```
 */
export const toSink = <E>(sink: ByteSink<E>): Sink.Sink<void, Uint8Array, never, E> =>
  Sink.forEach((bytes: Uint8Array) => Effect.zipRight(giveWay, sink.write(bytes)))

/**
 * Gives `write` a byte sink that feeds a `Sink`, and gives the result of the `Sink`, whose input ends when `write` does.
 * A write waits while the `Sink` is behind. If the `Sink` fails or has had enough, `write` is interrupted.
 *
 * @example
 * ```ts
 * import { ByteChannel, RawFile, Tree } from "avram-effect"
 * import { Effect, Sink } from "effect"
 *
 * const countBytes = Sink.foldLeft(0, (count, bytes: Uint8Array) => count + bytes.length)
 * const size = ByteChannel.fromSink(countBytes, (sink) => RawFile.write(sink, Tree.unit))
 *
 * console.log(await Effect.runPromise(size)) // 2
 * ```
 */
export const fromSink = <A, L, E, R, E1, R1>(
  sink: Sink.Sink<A, Uint8Array, L, E, R>,
  write: (sink: ByteSink<never>) => Effect.Effect<unknown, E1, R1>,
  name: string = "a sink",
): Effect.Effect<A, E | E1, R | R1> => feedSink(sink, (emit) => write(makeSink(name, emit)))
