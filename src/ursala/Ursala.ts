/**
 * The compiled libraries of Ursala, the language that targets avram.
 *
 * @example
 * const rat = yield* Ursala.library("lib/rat.avm")
 * const difference = Typed.make(rat.get("difference") ?? null, {
 *   input: Codec.pair(Codec.rational, Codec.rational),
 *   output: Codec.rational,
 * })
 */
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import { standardTable } from "../data/characters.js"
import { spelling } from "../data/strings.js"
import { buildTree } from "../data/treeReader.js"
import { toExactText } from "../bytes/bytes.js"
import { type CantRead, InvalidLibrary, MemoryOverflow } from "../errors/Errors.js"
import { bytesPerPair, Limits } from "../services/Limits.js"
import { sliced } from "../scheduler/slicing.js"
import type { Tree } from "../tree/Tree.js"
import type { Work } from "../tree/work.js"
import { extracting } from "./archive.js"
import { recognizing } from "../files/dataFile.js"
import { openForReading } from "../files/fileSource.js"
import { readToEnd } from "../files/receiving.js"
import { onFile } from "../files/spans.js"

/**
 * The functions and other values in a compiled library, plain or archived, by name. They are complete as they stand,
 * with whatever they took from other libraries.
 */
export const library = (
  path: string,
): Effect.Effect<ReadonlyMap<string, Tree>, CantRead | InvalidLibrary | MemoryOverflow, FileSystem> =>
  Effect.suspend(() => {
    let size: number | undefined
    const loading = Effect.gen(function* () {
      const opening = openForReading(path, () => Effect.void)
      const bytes = yield* Effect.scoped(Effect.flatMap(opening, readToEnd))
      size = bytes.length
      const file = yield* sliced(() => recognizing(bytes))
      if (file === undefined)
        return yield* new InvalidLibrary({ filename: path, detail: "it is not a data file" })
      const tree = yield* buildTree(file.decoder)
      const { memory } = yield* Limits
      const entries = yield* sliced(() => entriesIn(tree, memory))
      if (entries === "too large") return yield* new MemoryOverflow({ limit: "memory" })
      if (entries !== "invalid") return entries
      return yield* new InvalidLibrary({ filename: path, detail: "it is not a list of names and values" })
    })
    return onFile("Ursala.library", path, loading, () => size)
  })

type Entries = Map<string, Tree> | "invalid" | "too large"

/** An archive has a nil among its items, so it never passes for a plain library. */
function* entriesIn(tree: Tree, memory: number): Work<Entries> {
  const plain = yield* named(tree, memory)
  if (plain !== "invalid") return plain
  const archive = yield* extracting(tree, memory / bytesPerPair)
  if (typeof archive === "string") return archive
  // Many a tree comes to nothing in this way.
  return archive.contents === null ? "invalid" : yield* named(archive.contents, memory)
}

/** The most that a `Map` holds. */
const MOST_ENTRIES = 2 ** 24

/** Of two entries with one name, the first counts. */
function* named(list: Tree, memory: number): Work<Entries> {
  const entries = new Map<string, Tree>()
  let size = 0
  for (let rest = list; rest !== null; rest = rest.tail) {
    if (!rest.head?.head) return "invalid"
    const bytes = yield* spelling(rest.head.head, standardTable())
    const name = "index" in bytes ? bytes : toExactText(bytes)
    if (typeof name !== "string") return "invalid"
    if ((size += 2 * name.length + bytesPerPair) > memory || entries.size === MOST_ENTRIES) return "too large"
    if (!entries.has(name)) entries.set(name, rest.head.tail)
    yield
  }
  return entries
}
