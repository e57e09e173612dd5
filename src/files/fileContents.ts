/** Turns the bytes of a whole file into trees: lines of text, or the preamble and contents of a data file. */
import * as Effect from "effect/Effect"
import type { CharacterTable } from "../data/characters.js"
import { convertText, overflow } from "../data/conversion.js"
import { splitting } from "../data/lines.js"
import { buildTree, scanning } from "../data/treeReader.js"
import type { InvalidRawFileFormat, MemoryOverflow } from "../errors/Errors.js"
import { sliced } from "../scheduler/slicing.js"
import type { Task } from "../scheduler/tasks.js"
import { bytesPerPair } from "../services/Limits.js"
import type { Version } from "../services/Version.js"
import { join, type Pair, type Tree, unit } from "../tree/Tree.js"
import { recognizing } from "./dataFile.js"
import { treeIn } from "./receiving.js"

type Converted<A> = Effect.Effect<A, MemoryOverflow, Version>

/** The lines of a text, as a list of strings. */
export const textLinesOf = (bytes: Uint8Array): Converted<Tree> =>
  convertText((table, { memory }) =>
    bytes.length * bytesPerPair > memory ? overflow() : splitting(bytes, table),
  )

/** A text as `(nil, lines)`. */
export const textFileOf = (bytes: Uint8Array): Converted<Pair> =>
  Effect.map(textLinesOf(bytes), (lines) => join(null, lines))

function* readingData(
  bytes: Uint8Array,
  table: CharacterTable,
  memory: number,
): Task<Pair | undefined, MemoryOverflow> {
  const file = yield* recognizing(bytes)
  if (file === undefined) return undefined
  if (file.preambleSize * bytesPerPair > memory) return yield* overflow()
  const preamble = (yield* splitting(yield* file.preamble(), table)) ?? unit
  const contents = yield* file.decoder.build(memory / bytesPerPair)
  return contents === undefined ? yield* overflow() : join(preamble, contents)
}

/** A data file as `(preamble, contents)`, or undefined if the bytes are not one. An absent preamble is `Tree.unit`. */
export const dataFileOf = (bytes: Uint8Array): Converted<Pair | undefined> =>
  convertText((table, { memory }) => readingData(bytes, table, memory))

/** {@link dataFileOf} if the bytes are a data file, and otherwise {@link textFileOf}. */
export const preambleAndContentsOf = (bytes: Uint8Array): Converted<Pair> =>
  Effect.flatMap(dataFileOf(bytes), (file) => (file === undefined ? textFileOf(bytes) : Effect.succeed(file)))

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
