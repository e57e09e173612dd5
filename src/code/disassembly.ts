/** A program as terms to print. Each function stops spelling a word once it is longer than `limit`. */
import { standardTable } from "../data/characters.js"
import { type Pair, type Tree, unit } from "../tree/Tree.js"
import type { Term } from "./layout.js"
import { forms, Op } from "./forms.js"
import { partsOf } from "./parts.js"

type Reader = (tree: Tree, limit: number) => Term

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

const asNatural = (list: Pair): string | undefined => {
  let value = 0
  for (
    let rest: Tree = list, bit = 1;
    rest !== null && bit <= Number.MAX_SAFE_INTEGER;
    rest = rest.tail, bit *= 2
  ) {
    if (rest.head === unit) value += bit
    else if (rest.head !== null) break
    if (rest.tail === null && rest.head === unit) return String(value)
  }
  return undefined
}

const data: Reader = (tree, limit) => {
  if (tree === null) return "nil"
  if (tree === unit) return "(nil, nil)"
  const code = standardTable().codeOf(tree)
  if (code >= 0) return `\`${escaped(code)}`
  return asString(tree, limit) ?? asNatural(tree) ?? group("<", ">", () => items(tree, limit))
}

function* items(list: Tree, limit: number): Generator<Term> {
  for (let rest = list; rest !== null; rest = rest.tail) yield data(rest.head, limit)
}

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

const FIELDS: Readonly<Record<string, string>> = { whole: "identity", head: "left", tail: "right" }

export const code: Reader = (tree, limit) => {
  if (tree === null) return "nil"
  const { op, operands: trees } = partsOf(tree)
  if (op === Op.Field) {
    const path = pointer(tree.tail, "head.".length)
    if (typeof path === "string" && Object.hasOwn(FIELDS, path)) return FIELDS[path]!
  }
  const { name, operands } = forms[op]!
  if (operands.length === 0) return name
  const readers = { code, pointer, data }
  return group(`${name}(`, ")", () => operands.map(({ kind }, index) => readers[kind](trees[index]!, limit)))
}
