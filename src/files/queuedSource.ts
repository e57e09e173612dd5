/** A source from which an interrupted read takes nothing. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { ByteSource } from "../bytes/channels.js"

/** The chunks that have been fetched and not yet read. */
export interface Backlog {
  readonly isEmpty: () => boolean
  /** To be called in the very step that takes the bytes from where they were. */
  readonly add: (chunk: Uint8Array) => void
}

const TAKEN_MEANWHILE = Symbol("another fiber read first")

/** A source over an effect that waits for more, adds it to the backlog, and gives false at the end. */
export const queuedSource = <E>(
  name: string,
  fetching: (backlog: Backlog) => Effect.Effect<boolean, E>,
): ByteSource<E> => {
  const chunks: Array<Uint8Array> = []
  const fetch = fetching({
    isEmpty: () => chunks.length === 0,
    add: (chunk) => {
      if (chunk.length > 0) chunks.unshift(chunk)
    },
  })
  // A fiber can be interrupted between any two steps, and only `sync` hands its result over in the step that makes
  // it. So it has to come last, and the rare retry goes by the path of failure, which costs success no step.
  const take: ByteSource<E>["read"] = Effect.catchAllDefect(
    Effect.sync(() => {
      if (chunks.length === 0) throw TAKEN_MEANWHILE
      return Option.some(chunks.pop()!)
    }),
    () => read,
  )
  const read: ByteSource<E>["read"] = Effect.suspend(() =>
    chunks.length > 0
      ? take
      : Effect.flatMap(fetch, (hasMore) => (hasMore || chunks.length > 0 ? read : Effect.succeedNone)),
  )
  return {
    name,
    read,
    unread: (bytes) =>
      Effect.sync(() => {
        if (bytes.length > 0) chunks.push(bytes)
      }),
  }
}
