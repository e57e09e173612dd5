/** Reading that takes several chunks. If it is interrupted on the way, it puts them all back. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import type { Tree } from "../tree/Tree.js"
import { SCAN_STRIDE, TreeReader } from "../data/treeReader.js"
import { concat } from "../bytes/bytes.js"
import type { ByteSource } from "../bytes/channels.js"
import { InvalidRawFileFormat, MemoryOverflow } from "../errors/Errors.js"
import { Limits, type Settings } from "../services/Limits.js"
import { allocating } from "../scheduler/slicing.js"
import { giveWay } from "../scheduler/tasks.js"

/** The reading of one thing from a source. */
interface Reading<E> {
  readonly next: Effect.Effect<Option.Option<Uint8Array>, E>
  /** The chunks so far. */
  readonly taken: ReadonlyArray<Uint8Array>
  /** Says that this end of the last chunk belongs to whatever comes next. */
  readonly leave: (rest: Uint8Array) => void
}

export const reading = <A, E, E1>(
  source: ByteSource<E>,
  use: (reading: Reading<E>) => Effect.Effect<A, E1>,
): Effect.Effect<A, E1> =>
  Effect.suspend(() => {
    const taken: Array<Uint8Array> = []
    let left: Uint8Array | undefined
    const next = Effect.flatMap(source.read, (chunk) => {
      if (Option.isSome(chunk)) taken.push(chunk.value)
      return Effect.succeed(chunk)
    })
    return Effect.onExit(use({ next, taken, leave: (rest) => void (left = rest) }), (exit) =>
      Effect.forEach(Exit.isInterrupted(exit) ? taken.toReversed() : left ? [left] : [], (bytes) =>
        source.unread(bytes),
      ),
    )
  })

const checkSize = (size: number, { inputSize, memory }: Settings): Effect.Effect<void, MemoryOverflow> =>
  size <= Math.min(inputSize, memory)
    ? Effect.void
    : Effect.fail(new MemoryOverflow({ limit: size > inputSize ? "inputSize" : "memory" }))

/** Everything that is left. */
export const readToEnd = <E>(source: ByteSource<E>): Effect.Effect<Uint8Array, E | MemoryOverflow> =>
  reading(source, ({ next, taken }) =>
    Effect.gen(function* () {
      const limits = yield* Limits
      let size = 0
      for (let chunk = yield* next; Option.isSome(chunk); chunk = yield* next)
        yield* checkSize((size += chunk.value.length), limits)
      return yield* allocating(() => concat(taken))
    }),
  )

/** Reads to the end of one tree, a fault or the end of the source, leaves whatever came after, and goes on. */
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
          yield* checkSize(reader.offset, limits)
        }
      }
      return yield* finish(reader)
    }),
  )

/** The tree that {@link scan} found in the named file. */
export const treeIn = (
  filename: string,
  reader: TreeReader,
): Effect.Effect<Tree, InvalidRawFileFormat | MemoryOverflow> =>
  reader.finish((fault) => new InvalidRawFileFormat({ filename, ...fault }))
