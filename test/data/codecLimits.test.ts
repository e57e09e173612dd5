// Decoding makes a value for each occurrence of a shared subtree, so a small tree can stand for more than memory holds.
import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import * as Codec from "../../src/data/Codec.js"
import * as Limits from "../../src/services/Limits.js"
import * as Tree from "../../src/tree/Tree.js"
import { doubled, repeated, string } from "../support/trees.js"

const underLimit = <A, E>(effect: Effect.Effect<A, E>, memory = 200_000) =>
  Effect.runSync(Effect.either(Effect.provide(effect, Limits.layer({ memory }))))

const overLimit = {
  _tag: "Left",
  left: { _tag: "ParseError", message: expect.stringContaining("memory limit") },
}

type Binary = null | readonly [Binary, Binary]
const nil = Schema.compose(Codec.tree, Schema.Null, { strict: false })
const binary: Codec.Codec<Binary> = Schema.Union(
  nil,
  Schema.suspend(() => Codec.pair(binary, binary)),
)

describe("decoding fails with a ParseError at the memory limit", () => {
  const square = repeated(repeated(null, 100), 100_000)
  const row = Codec.list(Codec.tree)

  it.each<[string, Schema.Schema.AnyNoContext, Tree.Tree]>([
    ["for shared rows", Codec.list(row), square],
    ["for shared strings", Codec.list(Codec.string), repeated(string("x".repeat(1000)), 1000)],
    ["for shared bytes", Codec.list(Codec.bytes), repeated(string("x".repeat(1000)), 1000)],
    ["for rows that are refined", Codec.list(row.pipe(Schema.minItems(1))), square],
    ["for rows that are annotated", Codec.list(row.annotations({ title: "Row" })), square],
    ["for rows in a union", Codec.list(Schema.Union(row, Codec.tree)), square],
    [
      "for rows in an option",
      Codec.list(Codec.option(row)),
      repeated(repeated(repeated(null, 100), 1), 100_000),
    ],
    ["for a recursive codec", binary, doubled(80)],
  ])("%s", (_, codec, tree) => {
    expect(underLimit(Schema.decode(codec)(tree))).toMatchObject(overLimit)
    expect(underLimit(Schema.decode(codec)(tree, { errors: "all" }))).toMatchObject(overLimit)
  })

  it("for the issues themselves, when all are collected", () => {
    const decoding = Schema.decode(Codec.list(Codec.list(Codec.double)))(square, { errors: "all" })
    expect(underLimit(decoding)._tag).toBe("Left")
  })
})

it("encoding counts a shared array each time that it occurs", () => {
  const rows = Array(100_000).fill(Array(100).fill(1.5))
  expect(underLimit(Schema.encode(Codec.list(Codec.list(Codec.double)))(rows))).toMatchObject(overLimit)
})

it("one decoding effect can be run again, each time under the limits then in force", () => {
  const decoding = Effect.map(
    Schema.decode(Codec.list(Codec.boolean))(repeated(null, 10_000)),
    (list) => list.length,
  )
  expect([1e6, 1e5, 1e6].map((memory) => underLimit(decoding, memory))).toMatchObject([
    { right: 10_000 },
    overLimit,
    { right: 10_000 },
  ])
})

it("a recursive codec takes a tree deeper than the JavaScript stack, both ways", () => {
  const deep = repeated(null, 3000)
  expect(Tree.equals(Schema.encodeSync(binary)(Schema.decodeSync(binary)(deep)), deep)).toBe(true)
})
