/** Reads the tree of a compiled Ursala library, which is a list of pairs `(name, value)` or an archive of such a list. */
import { toExactText } from "../bytes/bytes.js"
import { standardTable } from "../data/characters.js"
import { overflow } from "../data/conversion.js"
import { spelling } from "../data/strings.js"
import type { MemoryOverflow } from "../errors/machine.js"
import type { Task } from "../scheduler/tasks.js"
import { bytesPerPair } from "../services/Limits.js"
import type { Tree } from "../tree/Tree.js"
import { extracting } from "./archive.js"

/** A library's values by name. They are complete as they stand, with whatever they took from other libraries. */
export type Values = ReadonlyMap<string, Tree>

/** The values of a library, or undefined if the tree is no library. */
export function* valuesIn(tree: Tree, memory: number): Task<Values | undefined, MemoryOverflow> {
  // An archive has a nil among its items, so it cannot be mistaken for a plain library.
  const plain = yield* byName(tree, memory)
  if (plain !== undefined) return plain
  const archive = yield* extracting(tree, memory / bytesPerPair)
  if (archive === "too large") return yield* overflow()
  // Many trees that are no archive, such as small programs, happen to extract to nil.
  if (archive === "invalid" || archive.contents === null) return undefined
  return yield* byName(archive.contents, memory)
}

/** The most entries that a `Map` can hold. */
const MOST_ENTRIES = 2 ** 24

/** Reads a list of pairs `(name, value)`. Of two with the same name, the first wins. */
function* byName(list: Tree, memory: number): Task<Values | undefined, MemoryOverflow> {
  const values = new Map<string, Tree>()
  let size = 0
  for (let rest = list; rest !== null; rest = rest.tail) {
    if (!rest.head?.head) return undefined
    const bytes = yield* spelling(rest.head.head, standardTable())
    const name = "index" in bytes ? bytes : toExactText(bytes)
    if (typeof name !== "string") return undefined
    size += 2 * name.length + bytesPerPair
    if (size > memory || values.size === MOST_ENTRIES) return yield* overflow()
    if (!values.has(name)) values.set(name, rest.head.tail)
    yield
  }
  return values
}
