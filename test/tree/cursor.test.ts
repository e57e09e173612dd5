import { expect, it } from "@effect/vitest"
import { Cursor } from "../../src/tree/cursor.js"
import { countOf } from "../../src/tree/packed.js"
import { isPacked, pack } from "../../src/tree/pair.js"
import * as Tree from "../../src/tree/Tree.js"
import { unpack } from "../../src/tree/unpack.js"
import { anyTree, doubled, notation, repeated, seeded, string } from "../support/trees.js"

const ballast = string("x".repeat(2000))

/** A tree that is the head of a packed one, and so lies in its array. */
const packedCursor = (tree: Tree.Tree): Cursor => Cursor.at(unpack(pack(Tree.join(tree, ballast)))).head()

const walk = (at: Cursor): string => {
  if (at.isNil) return "nil"
  const head = walk(at.head())
  at.advance()
  return `(${head},${walk(at)})`
}

it.prop(
  "a cursor sees the same tree in objects and in a packed array",
  [anyTree],
  ([tree]) => {
    expect([walk(Cursor.at(tree)), walk(packedCursor(tree))]).toEqual([notation(tree), notation(tree)])
    expect(Tree.equals(packedCursor(tree).tree(), tree)).toBe(true)
  },
  { fastCheck: { ...seeded.fastCheck, numRuns: 30 } },
)

it("a cursor passes from objects into a packed tail", () => {
  expect(Tree.length(Tree.join(null, Tree.join(null, unpack(pack(ballast)))))).toBe(2002)
})

it("subtrees that are taken from a packed array keep their sharing, and a large one stays packed", () => {
  const items = packedCursor(Tree.fromIterable([...Tree.toArray(repeated(doubled(300), 2)), ballast]))
  const [first, second, large] = [0, 1, 2].map(() => {
    const item = items.head().tree()
    items.advance()
    return item
  })
  expect([first === second, countOf(pack(first!)), isPacked(large!)]).toEqual([true, 297, true])
  expect(Tree.equals(large!, ballast)).toBe(true)
})
