import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as Stream from "effect/Stream"
import type * as Tree from "../../src/tree/Tree.js"
import * as RawStream from "../../src/files/RawStream.js"
import { concat, toBytes } from "../../src/bytes/bytes.js"
import type * as Errors from "../../src/errors/Errors.js"
import { anyCuts, anyTree, cut, doubled, raw } from "../support/trees.js"

const collect = async <A, E>(stream: Stream.Stream<A, E>) => [
  ...(await Effect.runPromise(Stream.runCollect(stream))),
]
const bytesOf = (...chunks: Array<string>) => Stream.fromIterable(chunks.map(toBytes))
const outcomes = <E>(trees: Stream.Stream<Tree.Tree, E>) =>
  collect(Stream.catchAll(Stream.map(trees, raw), (error) => Stream.succeed(error)))

describe("RawStream", () => {
  it("gives back the same trees however the chunks are cut", () =>
    fc.assert(
      fc.asyncProperty(fc.array(anyTree, { maxLength: 4 }), anyCuts, async (trees, sizes) => {
        const whole = concat(await collect(RawStream.encode(Stream.fromIterable(trees))))
        const chunks = Stream.rechunk(Stream.fromIterable(cut(whole, sizes)), 1 + (sizes[0] ?? 0))
        expect(await outcomes(RawStream.decode(chunks))).toEqual(trees.map(raw))
      }),
      { seed: 1, numRuns: 25 },
    ))

  it("gives each tree as soon as it is complete", async () => {
    const open = Stream.concat(bytesOf("#note\nd"), Stream.never)
    expect(await outcomes(Stream.take(RawStream.decode(open), 1))).toEqual(["d\n"])
  })

  it("may end in blank lines and comments", async () => {
    expect(await outcomes(RawStream.decode(bytesOf("<\n\n#end\n")))).toEqual(["<\n"])
  })

  it("gives the trees before a fault, and then the fault", async () => {
    const fault = (detail: string) => ({ message: "invalid raw file format in feed", detail })
    expect(await outcomes(RawStream.decode(bytesOf("d\nsKY"), "feed"))).toMatchObject([
      "d\n",
      fault("the data end too soon"),
    ])
    expect(await outcomes(RawStream.decode(bytesOf("d!"), "feed"))).toMatchObject([
      "d\n",
      fault("unexpected `!' at byte 1"),
    ])
    expect(await outcomes(RawStream.decode(Stream.concat(bytesOf("d\ns"), Stream.fail("reset"))))).toEqual([
      "d\n",
      "reset",
    ])
  })

  it("encodes a large tree a chunk at a time, afresh for each run", async () => {
    const stream = RawStream.encode(Stream.succeed(doubled(20)))
    const [first, second] = [await collect(stream), await collect(stream)]
    expect(first.length).toBeGreaterThan(2)
    expect([concat(first).length, concat(second).length]).toEqual(Array(2).fill(raw(doubled(20)).length))
  })

  it("refuses to encode a tree beyond the limits", async () => {
    const error = await Effect.runPromise(
      Effect.flip(Stream.runDrain(RawStream.encode(Stream.succeed(doubled(50))))),
    )
    expect(error._tag).toBe("MemoryOverflow")
  })

  it("has exact error types", () => {
    expectTypeOf(RawStream.decode<"own", never>).returns.toEqualTypeOf<
      Stream.Stream<Tree.Tree, "own" | Errors.InvalidRawFileFormat | Errors.MemoryOverflow>
    >()
    expectTypeOf(RawStream.encode<"own", never>).returns.toEqualTypeOf<
      Stream.Stream<Uint8Array, "own" | Errors.MemoryOverflow>
    >()
  })
})
