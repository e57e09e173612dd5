/**
 * The common part of every byte source: a queue of chunks between whatever fetches them and whoever reads them. A
 * chunk leaves the queue only in the step that delivers it, so a read that is interrupted loses nothing.
 */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { ByteSource } from "../bytes/channels.js"

/** The chunks that have been fetched and not yet read. */
export interface Backlog {
  readonly isEmpty: () => boolean
  /** Adds a chunk. Call it in the same Effect step that obtains the chunk, or an interruption could come between. */
  readonly add: (chunk: Uint8Array) => void
}

const QUEUE_WAS_EMPTY = Symbol("another fiber took the chunk first")

/**
 * Makes a source from a fetching effect, which runs whenever a reader finds the backlog empty. That effect should wait
 * for more bytes and add them to the backlog. It gives false at the end of the input.
 */
export const queuedSource = <E>(
  name: string,
  fetching: (backlog: Backlog) => Effect.Effect<boolean, E>,
): ByteSource<E> => {
  // A queue made of two stacks: `next` is read from its top, and is refilled from `later` when it runs out.
  let next: Array<Uint8Array> = []
  let later: Array<Uint8Array> = []
  const isEmpty = (): boolean => next.length + later.length === 0
  const fetch = fetching({
    isEmpty,
    add: (chunk) => {
      if (chunk.length > 0) later.push(chunk)
    },
  })
  // A fiber can be interrupted between any two steps, and only `Effect.sync` delivers its result in the step that
  // computes it. So no step may follow the one that takes a chunk, not even a check that there was one. If another
  // fiber has emptied the queue, this throws and tries again from the failure path, which a success never enters.
  const take: ByteSource<E>["read"] = Effect.catchAllDefect(
    Effect.sync(() => {
      if (isEmpty()) throw QUEUE_WAS_EMPTY
      if (next.length === 0) [next, later] = [later.reverse(), next]
      return Option.some(next.pop()!)
    }),
    () => read,
  )
  const read: ByteSource<E>["read"] = Effect.suspend(() =>
    isEmpty()
      ? Effect.flatMap(fetch, (hasMore) => (hasMore || !isEmpty() ? read : Effect.succeedNone))
      : take,
  )
  return {
    name,
    read,
    unread: (bytes) =>
      Effect.sync(() => {
        if (bytes.length > 0) next.push(bytes)
      }),
  }
}
