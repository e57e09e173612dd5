import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Either from "effect/Either"
import * as fc from "effect/FastCheck"
import * as Schema from "effect/Schema"
import * as Codec from "../../src/data/Codec.js"
import { listOfBytes, standardTable } from "../../src/data/characters.js"
import * as Tree from "../../src/tree/Tree.js"

const characters = (...codes: Array<number>) => listOfBytes(Uint8Array.from(codes), standardTable())

const roundTrips = <A>(codec: Codec.Codec<A>, values: fc.Arbitrary<A>) =>
  fc.assert(
    fc.property(values, (value) => {
      expect(Schema.decodeSync(codec)(Schema.encodeSync(codec)(value))).toEqual(value)
    }),
    { seed: 1 },
  )

const encodesAs = <A>(codec: Codec.Codec<A>, value: A, tree: Tree.Tree) =>
  expect(Tree.equals(Schema.encodeSync(codec)(value), tree)).toBe(true)

const complaint = <A>(codec: Codec.Codec<A>, input: unknown): string =>
  Either.getOrThrow(Either.flip(Schema.decodeUnknownEither(codec)(input))).message

describe("round trips", () => {
  const text = fc.string({ unit: "binary" })
  it("natural", () => roundTrips(Codec.natural, fc.maxSafeNat()))
  it("bigNatural", () => roundTrips(Codec.bigNatural, fc.bigInt({ min: 0n, max: 1n << 200n })))
  it("boolean", () => roundTrips(Codec.boolean, fc.boolean()))
  it("bytes", () => roundTrips(Codec.bytes, fc.uint8Array()))
  it("string", () => roundTrips(Codec.string, fc.oneof(text, fc.constant("\uFEFFa"))))
  it("double", () =>
    roundTrips(Codec.double, fc.oneof(fc.double(), fc.constantFrom(-0, Number.NaN, Infinity))))
  it("lists of pairs", () =>
    roundTrips(
      Codec.list(Codec.pair(Codec.string, Codec.list(Codec.natural))),
      fc.array(fc.tuple(text, fc.array(fc.nat()))),
    ))
  it("a long list", () => {
    const codec = Codec.list(Codec.boolean)
    const tree = Schema.encodeSync(codec)(Array.from({ length: 100_000 }, () => true))
    expect(Schema.decodeSync(codec)(tree)).toHaveLength(100_000)
  })
})

it("uses the machine's representations", () => {
  encodesAs(Codec.natural, 6, Tree.fromIterable([null, Tree.unit, Tree.unit]))
  encodesAs(Codec.string, "é", characters(0xc3, 0xa9))
  encodesAs(Codec.double, 1, characters(...new Uint8Array(Float64Array.of(1).buffer)))
  encodesAs(Codec.pair(Codec.boolean, Codec.boolean), [true, false], Tree.join(Tree.unit, null))
  expect(Schema.decodeSync(Codec.boolean)(characters(0))).toBe(true)
})

describe("refusals", () => {
  it("name the cause", () => {
    expect(complaint(Codec.natural, characters(65))).toContain("not a bit")
    expect(complaint(Codec.natural, Tree.natural(2n ** 53n))).toContain("at most 53 bits")
    expect(complaint(Codec.string, Tree.join(characters(65)!.head, Tree.unit))).toContain("item 1 is not one")
    expect(complaint(Codec.string, characters(0xff))).toContain("UTF-8")
    expect(complaint(Codec.double, characters(1, 2))).toContain("there are 2")
    expect(complaint(Codec.pair(Codec.tree, Codec.tree), null)).toContain("it is nil")
    expect(complaint(Codec.list(Codec.double), Tree.unit)).toContain("[0]")
    expect(complaint(Codec.tree, "text")).toContain("Expected Tree")
  })

  it.each([-1, 0.5, Number.NaN, 2 ** 53])("include %d as a natural", (value) => {
    expect(Either.isLeft(Schema.encodeEither(Codec.natural)(value))).toBe(true)
  })

  it("do not print the tree, which may be vast", () => {
    let vast = Tree.unit
    for (let level = 0; level < 50_000; level++) vast = Tree.join(vast, vast)
    const codec = Schema.Union(Codec.natural, Codec.double, Codec.list(Codec.pair(Codec.string, Codec.tree)))
    expect(complaint(codec, Tree.join(vast, null)).length).toBeLessThan(5000)
  })
})

it("infers the decoded type", () => {
  expectTypeOf(Codec.list(Codec.pair(Codec.string, Codec.natural))).toEqualTypeOf<
    Codec.Codec<ReadonlyArray<readonly [string, number]>>
  >()
})
