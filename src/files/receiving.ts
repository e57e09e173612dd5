/** Reads that may take several chunks from a source. One that is interrupted on the way puts all its chunks back. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import type { ByteSource } from "../bytes/channels.js"
import { SCAN_STRIDE, TreeReader } from "../data/treeReader.js"
import { InvalidRawFileFormat, MemoryOverflow } from "../errors/Errors.js"
import { allocating, sliced } from "../scheduler/slicing.js"
import { giveWay } from "../scheduler/tasks.js"
import { Limits, type Settings } from "../services/Limits.js"
import type { Tree } from "../tree/Tree.js"
import { copying, STRIDE, type Work } from "../tree/work.js"

/** A read that is under way. */
interface Reading<E> {
  /** Reads the source's next chunk, and remembers it in `taken`. */
  readonly next: Effect.Effect<Option.Option<Uint8Array>, E>
  /** The chunks so far. */
  readonly taken: ReadonlyArray<Uint8Array>
  /** Marks the end of the last chunk as unused. It goes back to the source when the read ends. */
  readonly leave: (rest: Uint8Array) => void
}

/** A source in memory never makes its reader wait, so the reader gives way to other work after this many chunks. */
const CHUNKS_PER_TURN = 16

const reading = <A, E, E1>(
  source: ByteSource<E>,
  use: (reading: Reading<E>) => Effect.Effect<A, E1>,
): Effect.Effect<A, E1> =>
  Effect.suspend(() => {
    const taken: Array<Uint8Array> = []
    let left: Uint8Array | undefined
    const next = Effect.flatMap(source.read, (chunk) =>
      Option.isSome(chunk) && taken.push(chunk.value) % CHUNKS_PER_TURN === 0
        ? Effect.as(giveWay, chunk)
        : Effect.succeed(chunk),
    )
    return Effect.onExit(use({ next, taken, leave: (rest) => void (left = rest) }), (exit) => {
      if (Exit.isInterrupted(exit))
        return Effect.forEach(taken.toReversed(), (bytes) => source.unread(bytes), { discard: true })
      return left === undefined ? Effect.void : source.unread(left)
    })
  })

/** Fails unless an input of this many bytes may be held whole. */
export const checkInputSize = (
  size: number,
  { inputSize, memory }: Settings,
): Effect.Effect<void, MemoryOverflow> =>
  size <= Math.min(inputSize, memory)
    ? Effect.void
    : Effect.fail(new MemoryOverflow({ limit: size > inputSize ? "inputSize" : "memory" }))

/** Copies chunks end to end, in slices. A lone chunk is not copied. */
export function* joining(chunks: ReadonlyArray<Uint8Array>): Work<Uint8Array> {
  if (chunks.length === 1) return chunks[0]!
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0))
  let at = 0
  let pausedAt = 0
  for (const chunk of chunks) {
    if (chunk.length > STRIDE) yield* copying(chunk, whole.subarray(at), chunk.length)
    else whole.set(chunk, at)
    at += chunk.length
    if (at - pausedAt > STRIDE) {
      pausedAt = at
      yield
    }
  }
  return whole
}

/** Reads everything that is left in a source. */
export const readToEnd = <E>(source: ByteSource<E>): Effect.Effect<Uint8Array, E | MemoryOverflow> =>
  reading(source, ({ next, taken }) =>
    Effect.gen(function* () {
      const limits = yield* Limits
      let size = 0
      for (let chunk = yield* next; Option.isSome(chunk); chunk = yield* next)
        yield* checkInputSize((size += chunk.value.length), limits)
      return yield* sliced(() => joining(taken))
    }),
  )

/**
 * Feeds a `TreeReader` until it has one whole tree, meets a bad byte, or the source ends, and then runs `finish` on it.
 * The bytes that the reader did not use stay in the source.
 */
export const scan = <A, E, E1>(
  source: ByteSource<E>,
  finish: (reader: TreeReader) => Effect.Effect<A, E1>,
): Effect.Effect<A, E | E1 | MemoryOverflow> =>
  reading(source, ({ next, leave }) =>
    Effect.gen(function* () {
      const limits = yield* Limits
      const reader = new TreeReader()
      while (reader.wantsMore) {
        const chunk = Option.getOrUndefined(yield* next)
        if (chunk === undefined) break
        for (let at = 0; at < chunk.length && reader.wantsMore; at += SCAN_STRIDE) {
          if (reader.offset >= SCAN_STRIDE) yield* giveWay
          const piece = chunk.subarray(at, at + SCAN_STRIDE)
          const unused = yield* allocating(() => reader.push(piece))
          leave(chunk.subarray(at + piece.length - unused.length))
          yield* checkInputSize(reader.offset, limits)
        }
      }
      return yield* finish(reader)
    }),
  )

/** The tree that a reader has found in the named file, or the reason why there is none. */
export const treeIn = (
  filename: string,
  reader: TreeReader,
): Effect.Effect<Tree, InvalidRawFileFormat | MemoryOverflow> =>
  reader.finish((fault) => new InvalidRawFileFormat({ filename, ...fault }))
