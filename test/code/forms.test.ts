import { expect, it } from "@effect/vitest"
import { forms, Op, opcodeOf } from "../../src/code/forms.js"
import { FIRST_OLD, POISON } from "../../src/machine/heap/addresses.js"
import { SMALL_END } from "../../src/tree/packed.js"
import { equals, join, type Tree } from "../../src/tree/Tree.js"
import { treesUpTo } from "./smallTrees.js"

const at = (tree: Tree, path: number): Tree =>
  path === 1 || tree === null ? tree : at(path & 1 ? tree.tail : tree.head, path >> 1)

it("classifies each small tree as the one form that spells it", () => {
  const seen = new Set<Op>()
  for (const tree of treesUpTo(10).slice(1)) {
    const spelling = forms.slice(0, Op.Hook).flatMap(({ operands, ignored, spell }, op) => {
      const given = [...operands, ...(ignored ? [ignored] : [])].map(({ path }) => at(tree, path))
      const isComplete = operands.every(({ kind }, index) => kind === "data" || given[index] !== null)
      return isComplete && equals(spell<Tree>(given, null, join), tree) ? [op] : []
    })
    const op = opcodeOf<Tree>(
      tree,
      null,
      (pair) => pair?.head ?? null,
      (pair) => pair?.tail ?? null,
    )
    seen.add(op)
    // With nil for a name, `have` and `library` spell other forms.
    const isPlain = (each: Op) => each === op || (each !== Op.Have && each !== Op.Library)
    expect(spelling.filter(isPlain)).toEqual(op < Op.Hook ? [op] : [])
  }
  expect(seen.size).toBe(forms.length)
})

it("has the heap's fixed addresses just after the small trees", () => {
  expect([POISON, FIRST_OLD]).toEqual([SMALL_END, SMALL_END + 2])
})
