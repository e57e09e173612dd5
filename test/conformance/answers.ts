/** The recorded applications, and whether a result is the recorded one. */
import * as Effect from "effect/Effect"
import { bytesOfList, standardTable } from "../../src/data/characters.js"
import * as Text from "../../src/data/Text.js"
import * as Tree from "../../src/tree/Tree.js"

export interface Application {
  readonly name: string
  readonly program: string
  readonly argument: string
  readonly result?: string
  readonly error?: string
  readonly tolerance?: number
}

export const coreFiles = ["apply", "math", "complex", "mpfr"]
export const numericalFiles = ["numerics", "numerics-differences"]
export const files = [...coreFiles, ...numericalFiles]

export const scanned = (text: string): Tree.Tree => Effect.runSync(Text.scannedList(text))

/** The form of a tree with its numbers blanked. Their doubles are added to `found`. */
const outline = (tree: Tree.Tree, found: Array<number>): string => {
  if (tree === null) return "nil"
  const bytes = bytesOfList(tree, standardTable())
  if (!(bytes instanceof Uint8Array) || (bytes.length !== 8 && bytes.length !== 16))
    return `(${outline(tree.head, found)},${outline(tree.tail, found)})`
  found.push(...new Float64Array(bytes.slice().buffer))
  return `#${bytes.length}`
}

/** How a case fails, if it does, given its result or the message of its exception. */
export const faultsOf = (
  { name, result, error, tolerance }: Application,
  seen: Tree.Tree | string,
): Array<string> => {
  if (typeof seen === "string") return seen === error ? [] : [`${name}: raised ${seen}`]
  if (result === undefined) return [`${name}: did not raise`]
  const expected = scanned(result)
  if (Tree.equals(seen, expected)) return []
  if (tolerance === undefined) return [`${name}: a wrong result`]
  const [got, wanted]: [Array<number>, Array<number>] = [[], []]
  const isAlike = outline(seen, got) === outline(expected, wanted)
  const allowed = tolerance * Math.hypot(...wanted.filter(Number.isFinite))
  return isAlike && wanted.every((x, i) => Object.is(x, got[i]) || Math.abs(x - got[i]!) <= allowed)
    ? []
    : [`${name}: ${got.join(" ")} for ${wanted.join(" ")}`]
}
