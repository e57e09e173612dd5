import { expect, it } from "@effect/vitest"
import { decodeTree, encodeTree } from "../../src/parallel/treeEncoding.js"
import * as Tree from "../../src/tree/Tree.js"
import { complete } from "../../src/tree/work.js"
import { doubled, string } from "../support/trees.js"

it("a tree crosses with its sharing", () => {
  for (const tree of [null, Tree.unit, string("some text"), doubled(200)]) {
    const bytes = complete(encodeTree(tree))
    expect(bytes.length).toBeLessThan(2000)
    expect(Tree.equals(complete(decodeTree(bytes))!, tree)).toBe(true)
  }
})

it("cells that point at themselves, ahead or outside are refused", () => {
  for (const head of [1252, 1254, -2, 3, 0])
    expect(complete(decodeTree(new Uint8Array(Int32Array.of(1252, head, 0).buffer)))).toBeUndefined()
})

it("bytes that are not a root and whole pairs are refused", () => {
  for (const length of [0, 3, 5, 8]) expect(complete(decodeTree(new Uint8Array(length)))).toBeUndefined()
})
