/** Exceptions' messages, which are lists of strings, to and from JavaScript's strings. */
import { bytesOfList, type CharacterTable, listOfBytes } from "../../data/characters.js"
import { measureLines } from "../../data/lines.js"
import { locate } from "../../tree/pair.js"
import { fromIterable, type Tree, toArray } from "../../tree/Tree.js"
import { toBytes, toText } from "../../bytes/bytes.js"

/** A message can spell more than a JavaScript string holds. A longer one is left as a tree. */
const MAX_MESSAGE_BYTES = 1 << 24

export const listOfText = (text: string, table: CharacterTable): Tree => listOfBytes(toBytes(text), table)

export const linesOfText = (lines: ReadonlyArray<string>, table: CharacterTable): Tree =>
  fromIterable(lines.map((line) => listOfText(line, table)))

/** The string that a list of characters spells, or undefined for any other tree. */
export const textOfList = (list: Tree, table: CharacterTable): string | undefined => {
  const bytes = bytesOfList(list, table)
  return bytes instanceof Uint8Array ? toText(bytes) : undefined
}

/** The lines of a message, or none if the tree is not text. */
export const textOfLines = (lines: Tree, table: CharacterTable): Array<string> => {
  const size = measureLines(locate(lines), table, MAX_MESSAGE_BYTES)
  if (typeof size !== "number" || size > MAX_MESSAGE_BYTES) return []
  return toArray(lines).map((line) => textOfList(line, table) ?? "")
}
