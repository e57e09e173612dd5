/** Describes trees to the page one level at a time, so that a huge tree costs only what is drawn of it. */
import { Code, type Tree } from "avram-effect"
import type { TreeNode } from "../messages.js"

type Reading = Code.Parts["operands"][number]["kind"]

const ITEMS_SHOWN = 8
const LABEL_LENGTH = 22

const dataKindOf = (label: string): TreeNode["kind"] =>
  label === "nil" ? "nil" : /^['`]/.test(label) ? "text" : /^\d/.test(label) ? "number" : "data"

const describe = (tree: Tree.Tree, reading: Reading): Pick<TreeNode, "kind" | "label" | "hasChildren"> => {
  if (tree !== null && reading === "code") {
    const { name, operands } = Code.parts(tree)
    return { kind: "combinator", label: name, hasChildren: operands.length > 0 }
  }
  if (tree !== null && reading === "pointer") {
    // Only a combinator's operand is printed as a pointer.
    const shown = Code.show(Code.recur(tree), { limit: "recur()".length + LABEL_LENGTH, width: Infinity })
    return { kind: "pointer", label: shown.replace(/^recur\(|\)$/g, ""), hasChildren: false }
  }
  const label = Code.showData(tree, { limit: LABEL_LENGTH, width: Infinity })
  return { kind: dataKindOf(label), label, hasChildren: tree !== null }
}

/** The trees that the page has been told of, by their ids. */
export class Nodes {
  private readonly known = new Map<number, { readonly tree: Tree.Tree; readonly reading: Reading }>()
  private nextId = 0

  /** Forgets the trees of the previous run. */
  clear(): void {
    this.known.clear()
  }

  /** Describes a tree as a program, a pointer or data, and remembers it for {@link childrenOf}. */
  add(tree: Tree.Tree, reading: Reading, place: string): TreeNode {
    this.known.set(this.nextId, { tree, reading })
    return { id: this.nextId++, place, ...describe(tree, reading) }
  }

  /** A combinator's operands, a list's first items or a pair's halves. With `asPairs`, every tree is a pair. */
  childrenOf(id: number, asPairs: boolean): ReadonlyArray<TreeNode> {
    const { tree = null, reading = "data" } = this.known.get(id) ?? {}
    if (tree === null) return []
    if (reading === "code" && !asPairs)
      return Code.parts(tree).operands.map((operand) => this.add(operand.tree, operand.kind, ""))
    if (asPairs || /^[(`]/.test(describe(tree, "data").label))
      return [this.add(tree.head, "data", "head"), this.add(tree.tail, "data", "tail")]
    const items: Array<TreeNode> = []
    let rest: Tree.Tree = tree
    for (; rest !== null && items.length < ITEMS_SHOWN; rest = rest.tail)
      items.push(this.add(rest.head, "data", `#${items.length + 1}`))
    return rest === null ? items : [...items, this.add(rest, "data", "rest")]
  }
}
