import * as Effect from "effect/Effect"
import { buildTree, scanning } from "../data/treeReader.js"
import type { InvalidRawFileFormat, MemoryOverflow } from "../errors/Errors.js"
import { sliced } from "../scheduler/slicing.js"
import type { Tree } from "../tree/Tree.js"
import { recognizing } from "./dataFile.js"
import { treeIn } from "./receiving.js"

/** The tree in the bytes of a data file, ignoring the preamble and whatever follows the tree. */
export const rawTreeIn = (
  filename: string,
  bytes: Uint8Array,
): Effect.Effect<Tree, InvalidRawFileFormat | MemoryOverflow> =>
  Effect.gen(function* () {
    const file = yield* sliced(() => recognizing(bytes))
    if (file !== undefined) return yield* buildTree(file.decoder)
    return yield* treeIn(filename, yield* sliced(() => scanning([bytes])))
  })
