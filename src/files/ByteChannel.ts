/**
 * Sources and sinks of bytes, which stand where C has `FILE *`. Standard streams come from `Stdio`, named
 * files from {@link openSource} and {@link writeFile}, and a TCP client is both a source and a sink.
 */
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { ByteSink, ByteSource } from "../services/channels.js"
import { type CantClose, type CantRead, type CantWrite, MemoryOverflow } from "../services/Errors.js"
import { Limits } from "../services/Limits.js"
import type { Reporter } from "../services/Reporter.js"
import { names } from "../services/Stdio.js"
import { concat, toBytes } from "../services/bytes.js"
import { openForReading } from "./hostFile.js"
import { overwrite, writeInPlace } from "./overwrite.js"

export type { ByteSink, ByteSource } from "../services/channels.js"

/** A source over an effect that gives the next chunk, or none at the end. Empty chunks are passed over. */
export const makeSource = <E>(
  name: string,
  next: Effect.Effect<Option.Option<Uint8Array>, E>,
): ByteSource<E> => {
  const putBack: Array<Uint8Array> = []
  const read: ByteSource<E>["read"] = Effect.suspend(() =>
    putBack.length > 0
      ? Effect.succeedSome(putBack.pop()!)
      : Effect.flatMap(next, (chunk) =>
          Option.isSome(chunk) && chunk.value.length === 0 ? read : Effect.succeed(chunk),
        ),
  )
  return {
    name,
    read,
    unread: (bytes) =>
      Effect.sync(() => {
        if (bytes.length > 0) putBack.push(bytes)
      }),
  }
}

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

/** Everything left in a source, if it is within the `inputSize` and `memory` limits. */
export const readAll = <E>(source: ByteSource<E>): Effect.Effect<Uint8Array, E | MemoryOverflow> =>
  Effect.gen(function* () {
    const { inputSize, memory } = yield* Limits
    const chunks: Array<Uint8Array> = []
    let size = 0
    for (let chunk = yield* source.read; Option.isSome(chunk); chunk = yield* source.read) {
      size += chunk.value.length
      if (size > inputSize) return yield* new MemoryOverflow({ limit: "inputSize" })
      if (size > memory) return yield* new MemoryOverflow({ limit: "memory" })
      chunks.push(chunk.value)
    }
    return concat(chunks)
  })

/** Opens a file, pipe or device for reading until the scope closes. A failure to close is only reported. */
export const openSource = (
  path: string,
): Effect.Effect<ByteSource, CantRead, FileSystem | Reporter | Scope.Scope> =>
  Effect.map(openForReading(path), (next) => makeSource(path, next))

/** The whole of a file, pipe or device, within the limits of {@link readAll}. */
export const readFile = (
  path: string,
): Effect.Effect<Uint8Array, CantRead | MemoryOverflow, FileSystem | Reporter> =>
  Effect.scoped(Effect.flatMap(openSource(path), readAll))

/**
 * Creates or replaces a file with what `write` sends to the sink. The change is atomic: if `write` fails or
 * is interrupted, or any of its bytes are lost, the old file stays whole. Permissions and symbolic links are
 * kept. A device, a pipe, or a file in a directory that may not be changed is written in place.
 */
export const writeFile = <A, E, R>(
  path: string,
  write: (sink: ByteSink) => Effect.Effect<A, E, R>,
): Effect.Effect<A, E | CantWrite | CantClose, R | FileSystem> => overwrite(path, write)

/** Adds what `write` sends to the sink to the end of a file, which is created if need be. */
export const appendFile = <A, E, R>(
  path: string,
  write: (sink: ByteSink) => Effect.Effect<A, E, R>,
): Effect.Effect<A, E | CantWrite | CantClose, R | FileSystem> => writeInPlace(path, "a", write)
