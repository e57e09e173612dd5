/** Converts between a tree and one string in the concrete syntax, for `Codec.TreeFromString`. */
import * as Effect from "effect/Effect"
import { LONGEST_STRING, toText } from "../bytes/bytes.js"
import { InvalidConcreteSyntax, MemoryOverflow } from "../errors/Errors.js"
import { Limits, reserveBytes } from "../services/Limits.js"
import { allocating, sliced } from "../scheduler/slicing.js"
import { giveWay } from "../scheduler/tasks.js"
import type { Tree } from "../tree/Tree.js"
import { encodeTree } from "./encoder.js"
import { scanning } from "./treeReader.js"

/** A tree in the concrete syntax, with no line breaks. */
export const rawTextOf = (tree: Tree): Effect.Effect<string, MemoryOverflow> =>
  Effect.gen(function* () {
    const { size, chunks } = yield* encodeTree(tree)
    if (size > LONGEST_STRING) return yield* new MemoryOverflow({ limit: "outputSize" })
    yield* reserveBytes(size)
    let text = ""
    const nextChunk = allocating(() => chunks.next())
    for (let chunk = yield* nextChunk; !chunk.done; chunk = yield* nextChunk) {
      if (text !== "") yield* giveWay
      text += toText(chunk.value).replaceAll("\n", "")
    }
    return text
  })

/** The tree in the text of a data file. Only blanks and line breaks may follow it. */
export const treeOfRawText = (text: string): Effect.Effect<Tree, InvalidConcreteSyntax | MemoryOverflow> =>
  Effect.gen(function* () {
    if (text.length > (yield* Limits).inputSize) return yield* new MemoryOverflow({ limit: "inputSize" })
    const reader = yield* sliced(() => scanning([text.trimEnd()]))
    if (reader.decoder.status === "complete" && reader.hasLeftOver)
      return yield* new InvalidConcreteSyntax({
        offset: reader.offset,
        detail: "there is more after the tree",
      })
    return yield* reader.finish((fault) => new InvalidConcreteSyntax(fault))
  })
