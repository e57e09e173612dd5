/** Describes trees a level at a time. No description looks further than a fixed way along a list. */
import { Text, Tree } from "avram-effect"
import { Option } from "effect"
import type { Glimpse } from "../messages.js"

const HORIZON = 1000
const ITEMS_SHOWN = 8
const LABEL_LENGTH = 18

const leading = (list: Tree.Tree, most: number): { items: Array<Tree.Tree>; rest: Tree.Tree } => {
  const items: Array<Tree.Tree> = []
  let rest = list
  for (; rest !== null && items.length < most; rest = rest.tail) items.push(rest.head)
  return { items, rest }
}

const shortened = (text: string): string =>
  text.length > LABEL_LENGTH ? `${text.slice(0, LABEL_LENGTH - 1)}…` : text

const quoted = (codes: ReadonlyArray<number>): string =>
  JSON.stringify(new TextDecoder().decode(Uint8Array.from(codes))).slice(1, -1)

const describe = (tree: Tree.Tree): Pick<Glimpse, "kind" | "label"> => {
  if (tree === null) return { kind: "nil", label: "nil" }
  if (tree === Tree.unit) return { kind: "pair", label: "(nil, nil)" }
  const code = Text.standardCharacterCode(tree)
  const { items, rest } = leading(tree, HORIZON)
  const natural = rest === null && items.at(-1) === Tree.unit ? Tree.toNatural(tree) : Option.none()
  // A few trees are both. Of those, the printable ones are more often meant as characters.
  if (Option.isSome(code) && (Option.isNone(natural) || (code.value >= 32 && code.value < 127)))
    return {
      kind: "character",
      label: `\`${code.value < 128 ? quoted([code.value]) : `\\x${code.value.toString(16)}`}`,
    }
  if (Option.isSome(natural)) return { kind: "natural", label: shortened(String(natural.value)) }
  const codes = Option.all(items.map(Text.standardCharacterCode))
  if (Option.isSome(codes)) return { kind: "string", label: `'${shortened(quoted(codes.value))}'` }
  if (items.length === 1) return { kind: "list", label: "1 item" }
  return { kind: "list", label: `${items.length.toLocaleString("en")}${rest === null ? "" : "+"} items` }
}

/** The trees that the page has been told of. */
export class Glimpses {
  private readonly trees = new Map<number, Tree.Tree>()
  private nextId = 0

  clear(): void {
    this.trees.clear()
  }

  of(tree: Tree.Tree, place: string): Glimpse {
    this.trees.set(this.nextId, tree)
    return { id: this.nextId++, place, ...describe(tree) }
  }

  /** Every tree is both a pair and a list. */
  unfold(id: number, asPair: boolean): ReadonlyArray<Glimpse> {
    const tree = this.trees.get(id)
    if (!tree) return []
    const { kind } = describe(tree)
    if (asPair || kind === "pair" || kind === "character")
      return [this.of(tree.head, "head"), this.of(tree.tail, "tail")]
    const { items, rest } = leading(tree, ITEMS_SHOWN)
    const shown = items.map((item, index) => this.of(item, `#${index + 1}`))
    return rest === null ? shown : [...shown, this.of(rest, "rest")]
  }
}
