/** Turns a tree into the terms that `layout.ts` prints, by reading it as a program, a pointer or data. */
import { standardTable } from "../data/characters.js"
import { type Pair, type Tree, unit } from "../tree/Tree.js"
import type { Term } from "./layout.js"
import { partsAsWritten } from "./parts.js"

/** One way to read a tree. A word that would be longer than `limit` is cut somewhere past it, to bound the work. */
export type Reader = (tree: Tree, limit: number) => Term

const group = (open: string, close: string, parts: () => Iterable<Term>): Term => ({
  open,
  parts: () => parts()[Symbol.iterator](),
  close,
})

/** Nothing but printable ASCII comes out, so a program cannot send commands to the reader's terminal. */
const escaped = (code: number): string =>
  code < 32 || code > 126
    ? `\\x${code.toString(16).padStart(2, "0")}`
    : String.fromCharCode(code).replace(/['\\]/, "\\$&")

const asString = (list: Pair, limit: number): string | undefined => {
  let text = ""
  for (let rest: Tree = list; rest !== null && text.length <= limit; rest = rest.tail) {
    const code = standardTable().codeOf(rest.head)
    if (code < 0) return undefined
    text += escaped(code)
  }
  return `'${text}'`
}

/** A longer list of bits is printed as a list. */
const MOST_BITS = 4096

/** A natural is a list of bits, lowest first, that ends in a 1. */
const asNatural = (list: Pair): string | undefined => {
  let bits = ""
  for (let rest: Tree = list; rest !== null; rest = rest.tail) {
    if ((rest.head !== null && rest.head !== unit) || bits.length === MOST_BITS) return undefined
    bits = (rest.head === null ? "0" : "1") + bits
  }
  return bits.startsWith("1") ? String(BigInt(`0b${bits}`)) : undefined
}

/** Nil, true, a character, a string or a natural, whichever the tree fits first. */
const asWord = (tree: Tree, limit: number): string | undefined => {
  if (tree === null) return "nil"
  if (tree === unit) return "(nil, nil)"
  const code = standardTable().codeOf(tree)
  return code >= 0 ? `\`${escaped(code)}` : (asString(tree, limit) ?? asNatural(tree))
}

function* items(list: Tree, read: Reader, limit: number): Generator<Term> {
  for (let rest = list; rest !== null; rest = rest.tail) yield read(rest.head, limit)
}

/** Reads the data in a program: as a word if it fits one, and otherwise as a list, which every tree is. */
const data: Reader = (tree, limit) => asWord(tree, limit) ?? group("<", ">", () => items(tree, data, limit))

/** A string or a natural is looked for behind at most this many other parts. */
const LONGEST_TUPLE = 4

/** Whether a list ends, after a few items, in a string or a natural. Then it was probably meant as nested pairs. */
const isTuple = (list: Pair, limit: number): boolean => {
  for (let rest = list.tail, count = 1; rest !== null && count <= LONGEST_TUPLE; rest = rest.tail, count++) {
    if ((asString(rest, limit) ?? asNatural(rest)) !== undefined) return true
  }
  return false
}

/** Reads a value on its own. Unlike `data` it finds pairs, as in `('hi', 42)`, the usual shape of an argument. */
export const value: Reader = (tree, limit) =>
  asWord(tree, limit) ??
  (isTuple(tree!, limit)
    ? group("(", ")", () => [value(tree!.head, limit), value(tree!.tail, limit)])
    : group("<", ">", () => items(tree, value, limit)))

const pointer: Reader = (tree, limit) => {
  let steps = ""
  for (let rest = tree!; rest !== unit && steps.length <= limit; rest = (rest.head ?? rest.tail)!) {
    const { head, tail } = rest
    if (head !== null && tail !== null)
      return group(`${steps}(`, ")", () => [pointer(head, limit), pointer(tail, limit)])
    steps += head === null ? "tail." : "head."
  }
  return steps === "" ? "whole" : steps.slice(0, -1)
}

/** Reads a tree as a combinator and its operands. */
export const code: Reader = (tree, limit) => {
  if (tree === null) return "nil"
  const { name, operands } = partsAsWritten(tree)
  if (operands.length === 0) return name
  const readers = { code, pointer, data }
  return group(`${name}(`, ")", () => operands.map((operand) => readers[operand.kind](operand.tree, limit)))
}
