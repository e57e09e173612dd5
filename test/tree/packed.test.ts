import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import { countOf, weightOf } from "../../src/tree/packed.js"
import { isPacked, pack, packedForms } from "../../src/tree/pair.js"
import { unpack } from "../../src/tree/unpack.js"
import * as Tree from "../../src/tree/Tree.js"
import * as Code from "../../src/code/Code.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Version from "../../src/services/Version.js"
import { anyTree, doubled, raw, seeded, strings, packedLines } from "../support/trees.js"

it.prop(
  "packing and unpacking give the same tree",
  [anyTree],
  ([tree]) => Tree.equals(unpack(pack(tree)), tree),
  seeded,
)

it("packing keeps sharing", () => {
  expect(countOf(pack(unpack(pack(doubled(500)))))).toBe(497)
})

describe("a large tree that is still packed", () => {
  const lines = Array.from({ length: 3000 }, (_, index) => `line ${index}`)
  const plain = strings(...lines)!
  const packed = () => packedLines(lines.join("\n"))!

  it("is a tree like any other", () => {
    const tree = packed()
    expect([isPacked(tree), Tree.isTree(tree), tree.tail === tree.tail]).toEqual([true, true, true])
    expect(tree.head).toEqual(plain.head)
    expect(Tree.length(tree)).toBe(3000)
    expect(Tree.weight(Tree.join(tree, tree))).toBe(2n * Tree.weight(plain) + 1n)
    expect(Tree.equals(packed(), plain)).toBe(true)
    expect(Tree.equals(packed(), Tree.join(plain.head, plain))).toBe(false)
  })

  it("has a light part weighed without reading the rest", () => {
    const { cells, root } = packedForms.get(packed().head!)!
    let reads = 0
    const watched = new Proxy(cells, { get: (_, key) => (reads++, Reflect.get(cells, key)) })
    const weight = weightOf({ cells: watched, root })
    expect(BigInt(weight)).toBe(Tree.weight(plain.head))
    expect(reads).toBeLessThanOrEqual(2 * weight)
  })

  it("is written out whole, in part, or within another tree", () => {
    expect(raw(packed())).toBe(raw(plain))
    expect(raw(packed().tail)).toBe(raw(plain.tail))
    expect(raw(Tree.join(packed().tail, packed()))).toBe(raw(Tree.join(plain.tail, plain)))
  })

  it.live("serves as an argument, and as part of a program", () =>
    Effect.gen(function* () {
      const program = Code.compose(Code.compare, Code.couple(Code.constant(packed()), Code.right))
      expect(yield* Machine.apply(program, Tree.join(packed(), packed()))).toBe(Tree.unit)
      expect(yield* Machine.apply(program, Tree.join(null, plain))).toBe(Tree.unit)
      expect(yield* Machine.apply(program, packed())).toBe(null)
    }).pipe(Effect.provide(Version.layer)),
  )
})
