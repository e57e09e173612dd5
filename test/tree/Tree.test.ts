import { readFileSync } from "node:fs"
import { inspect } from "node:util"
import { describe, expect, it } from "@effect/vitest"
import * as Equal from "effect/Equal"
import * as fc from "effect/FastCheck"
import * as Hash from "effect/Hash"
import * as HashSet from "effect/HashSet"
import * as Option from "effect/Option"
import { legacyTable, standardTable } from "../../src/data/characters.js"
import { pack } from "../../src/tree/pair.js"
import { unpack } from "../../src/tree/unpack.js"
import * as Tree from "../../src/tree/Tree.js"
import { anyTree, doubled, notation, repeated, seeded, string } from "../support/trees.js"

const copy = (tree: Tree.Tree): Tree.Tree => tree && Tree.join(copy(tree.head), copy(tree.tail))

it.prop(
  "equality, hashing and weight go by structure",
  [anyTree, anyTree],
  ([a, b]) => {
    expect(Tree.equals(a, b)).toBe(notation(a) === notation(b))
    expect(Equal.equals(a, copy(a))).toBe(true)
    expect(HashSet.has(HashSet.make(a), copy(a))).toBe(true)
    expect(Tree.weight(a)).toBe(BigInt(notation(a).split("(").length - 1))
  },
  seeded,
)

it("takes trees that are deep or exponentially shared", () => {
  expect(Tree.equals(repeated(null, 1e5), repeated(null, 1e5))).toBe(true)
  expect(Tree.equals(repeated(null, 1e5), repeated(null, 1e5 + 1))).toBe(false)
  expect(Tree.equals(doubled(200), doubled(200))).toBe(true)
  expect(Tree.equals(Tree.join(doubled(200), null), Tree.join(doubled(200), Tree.unit))).toBe(false)
  expect(Tree.weight(doubled(200))).toBe(2n ** 200n - 1n)
})

it.prop(
  "naturals make the round trip",
  [fc.bigUintN(100)],
  ([n]) => Equal.equals(Tree.toNatural(Tree.natural(n)), Option.some(n)),
  seeded,
)

it("a natural is its bits, the least significant first", () => {
  expect(Tree.toArray(Tree.natural(6))).toEqual([null, Tree.unit, Tree.unit])
  expect([-1, Number.NaN, 0.5].map(Tree.natural)).toEqual([null, null, null])
  expect(Tree.toNatural(Tree.join(doubled(2), null))).toEqual(Option.none())
})

it("tells trees from look-alikes", () => {
  expect([null, Tree.unit, { head: null, tail: null }, undefined].map(Tree.isTree)).toEqual([
    true,
    true,
    false,
    false,
  ])
})

it("has the recorded characters", () => {
  const recorded = JSON.parse(
    readFileSync(new URL("../conformance/cases/characters.json", import.meta.url), "utf8"),
  )
  expect(standardTable().trees.map(notation)).toEqual(recorded.standard)
  expect(legacyTable().trees.map(notation)).toEqual(recorded["before-0.1.0"])
})

it("weighs a tree whose subtrees' weights would not all fit in memory", () => {
  expect(Tree.weight(doubled(100_000)) === 2n ** 100_000n - 1n).toBe(true)
  expect(Tree.weight(Tree.join(doubled(70), Tree.join(doubled(60), null)))).toBe(2n ** 70n + 2n ** 60n)
})

it("is shown in the manual's notation, and cut short if it is large", () => {
  expect(Tree.join(null, Tree.unit).toString()).toBe("(nil,(nil,nil))")
  for (const tree of [repeated(null, 1e5), doubled(200)]) {
    for (const shown of [JSON.stringify({ tree }), inspect(tree, { depth: null })]) {
      expect(shown).toContain("...")
      expect(shown.length).toBeLessThan(1000)
    }
  }
})

describe("the hash", () => {
  it("tells apart strings that differ only at their ends", () => {
    const hashes = Array.from({ length: 8000 }, (_, id) => Hash.hash(string(`user:id:${id}`)))
    expect(new Set(hashes).size).toBeGreaterThan(7990)
  })

  it("is the same however a tree was made, and costs what the tree occupies", () => {
    const byJoins = Tree.fromIterable(Tree.toArray(string("x".repeat(50_000))))
    expect(Hash.hash(byJoins)).toBe(Hash.hash(unpack(pack(byJoins))))
    expect(Hash.hash(doubled(200))).toBe(Hash.hash(doubled(200)))
    expect(Hash.hash(doubled(200))).not.toBe(Hash.hash(doubled(199)))
  })
})
