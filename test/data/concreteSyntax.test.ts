import { describe, expect, it } from "@effect/vitest"
import * as fc from "effect/FastCheck"
import { Decoder } from "../../src/data/concreteSyntax.js"
import { encodeTree } from "../../src/data/encoder.js"
import { complete } from "../../src/tree/work.js"
import { run } from "../support/host.js"
import * as Tree from "../../src/tree/Tree.js"
import { toBytes } from "../../src/bytes/bytes.js"
import { anyCuts, anyTree, cut, doubled, raw, repeated, seeded } from "../support/trees.js"

/** The manual's algorithm, step for step. */
const plainEncoding = (tree: Tree.Tree): string => {
  const queue = [tree]
  for (const node of queue) if (node !== null) queue.push(node.head, node.tail)
  const sextets = queue
    .map((node) => (node === null ? 0 : 1))
    .join("")
    .match(/.{1,6}/g)!
  const characters = sextets.map((bits) => String.fromCharCode(60 + Number.parseInt(bits.padEnd(6, "0"), 2)))
  return `${characters.join("").replace(/.{79}/g, "$&\n")}\n`
}

const decoded = (...chunks: Array<string | Uint8Array>) => {
  const decoder = new Decoder()
  const used = chunks.reduce((sum, chunk) => sum + decoder.push(toBytes(chunk)), 0)
  return { decoder, used, tree: decoder.status === "complete" ? complete(decoder.build()) : undefined }
}

describe("the concrete syntax", () => {
  it.prop(
    "is written as the manual says, at the size foretold",
    [anyTree],
    ([tree]) => {
      expect(raw(tree)).toBe(plainEncoding(tree))
      expect(run(encodeTree(tree)).size).toBe(raw(tree).length)
    },
    seeded,
  )

  it("is right at each length around a full line", () => {
    for (let length = 228; length < 242; length++) {
      const list = repeated(null, length)
      expect([raw(list), run(encodeTree(list)).size]).toEqual([
        plainEncoding(list),
        plainEncoding(list).length,
      ])
    }
  })

  it.prop(
    "is read back from any chunks, up to its last character",
    [anyTree, anyCuts],
    ([tree, sizes]) => {
      const result = decoded(...cut(`${raw(tree)}more`, sizes))
      expect(Tree.equals(result.tree!, tree)).toBe(true)
      expect([result.used, result.decoder.paddedWithZeros]).toEqual([raw(tree).trimEnd().length, true])
    },
    seeded,
  )

  it.each([
    ["deep", () => repeated(null, 2 ** 18)],
    ["wide", () => doubled(18)],
  ])("takes a %s tree of many strides", (_, make) => {
    const tree = make()
    expect(Tree.equals(decoded(raw(tree)).tree!, tree)).toBe(true)
  })

  it.prop(
    "gives, for any characters, the tree whose bits they begin with",
    [fc.uint8Array({ min: 60, max: 123, maxLength: 40 })],
    ([bytes]) => {
      const { decoder, tree, used } = decoded(bytes)
      if (tree === undefined) {
        expect([decoder.status, used]).toEqual(["incomplete", bytes.length])
      } else {
        const same = raw(tree).trimEnd() === String.fromCharCode(...bytes.subarray(0, used))
        expect(same).toBe(decoder.paddedWithZeros)
      }
    },
    { fastCheck: { seed: 1, numRuns: 2000 } },
  )
})
