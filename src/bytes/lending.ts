/**
 * Lets a filter reuse its buffers, where the source or the sink allows that.
 *
 * A source gives chunks that the reader may keep, and a sink may keep what it is given. So each chunk is normally a new
 * array, and V8 lets tens of megabytes of those pile up between collections. A source or a sink that has no need of that
 * says so here. It is recognised by its `read` or `write`, so a wrapper that replaces those is treated as any other.
 */
import type * as Effect from "effect/Effect"
import type { ByteSink, ByteSource } from "./channels.js"

/** Like `ByteSource.read`, but the chunk may be the start of `buffer`. If it is interrupted, bytes may be lost. */
export type ReadInto<E> = (buffer: Uint8Array) => ByteSource<E>["read"]

const readersInto = new WeakMap<Effect.Effect<unknown, unknown>, ReadInto<unknown>>()
const borrowers = new WeakSet<ByteSink<unknown>["write"]>()

/** Records that a source can read into its reader's buffer, and returns the source. */
export const readingInto = <E>(source: ByteSource<E>, readInto: ReadInto<E>): ByteSource<E> => {
  readersInto.set(source.read, readInto)
  return source
}

/** How a source reads into a buffer, if it can. */
export const readIntoOf = <E>(source: ByteSource<E>): ReadInto<E> | undefined =>
  // `readingInto` stored it with the error type of this very `read`.
  readersInto.get(source.read) as ReadInto<E> | undefined

/** Records that a sink has no more use for the bytes once a write has ended, and returns the sink. */
export const borrowing = <E>(sink: ByteSink<E>): ByteSink<E> => {
  borrowers.add(sink.write)
  return sink
}

/** Whether the bytes that a sink was given may be overwritten once the write has ended. */
export const isBorrowing = (sink: ByteSink<unknown>): boolean => borrowers.has(sink.write)
