import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Tree } from "../tree/Tree.js"
import { TreeReader } from "../data/treeReader.js"
import type { ByteSource } from "../services/channels.js"
import { InvalidRawFileFormat, MemoryOverflow } from "../services/Errors.js"
import { Limits, reserveBytes } from "../services/Limits.js"

/** Reads to the end of one tree, a fault or the end of the source, and puts back whatever came after. */
export const scan = <E>(source: ByteSource<E>): Effect.Effect<TreeReader, E | MemoryOverflow> =>
  Effect.gen(function* () {
    const { inputSize } = yield* Limits
    const reader = new TreeReader()
    while (reader.wantsMore) {
      const chunk = yield* source.read
      if (Option.isNone(chunk)) break
      yield* source.unread(reader.push(chunk.value))
      if (reader.offset > inputSize) return yield* new MemoryOverflow({ limit: "inputSize" })
      yield* reserveBytes(reader.offset)
    }
    return reader
  })

/** The tree that {@link scan} found in the named file. */
export const treeIn = (
  filename: string,
  reader: TreeReader,
): Effect.Effect<Tree, InvalidRawFileFormat | MemoryOverflow> =>
  reader.finish((fault) => new InvalidRawFileFormat({ filename, ...fault }))
