import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as Code from "../../src/code/Code.js"
import { makeEvaluator } from "../../src/parallel/evaluator.js"
import { decodeReply, decodeTree, encodeRequest, encodeTerms, encodeTree } from "../../src/parallel/wire.js"
import * as Limits from "../../src/services/Limits.js"
import * as Tree from "../../src/tree/Tree.js"
import { complete } from "../../src/tree/work.js"
import { doubled, seeded, string } from "../support/trees.js"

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

const request = encodeRequest({
  terms: encodeTerms({
    id: "x",
    form: "tree",
    version: "0.13.0",
    limits: Limits.defaults,
    libraries: [],
    countsProfiles: false,
  }),
  program: complete(encodeTree(Code.reverse)),
  input: complete(encodeTree(string("some text"))),
})

it.live.prop(
  "a damaged request gets a reply",
  [fc.nat(request.length - 1), fc.nat(255), fc.boolean()],
  ([at, byte, isCut]) =>
    Effect.gen(function* () {
      const evaluate = yield* makeEvaluator
      const reply = decodeReply(yield* evaluate(isCut ? request.subarray(0, at) : request.with(at, byte)))
      expect(isCut ? ["Declined"] : ["Done", "Declined", "NeedsProgram"]).toContain(reply.kind)
    }),
  seeded,
)
