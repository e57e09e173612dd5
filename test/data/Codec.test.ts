import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Arbitrary from "effect/Arbitrary"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as fc from "effect/FastCheck"
import * as JSONSchema from "effect/JSONSchema"
import * as Pretty from "effect/Pretty"
import * as Schema from "effect/Schema"
import * as Codec from "../../src/data/Codec.js"
import { listOfBytes, standardTable } from "../../src/data/characters.js"
import * as Limits from "../../src/services/Limits.js"
import * as Tree from "../../src/tree/Tree.js"
import { doubled, manualCode, notation, raw, repeated, seeded } from "../support/trees.js"

const characters = (...codes: Array<number>) => listOfBytes(Uint8Array.from(codes), standardTable())

const minusOne = Tree.fromIterable([Tree.unit, null])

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
  it("bigInteger", () => roundTrips(Codec.bigInteger, fc.bigInt()))
  it("rational", () => roundTrips(Codec.rational, Arbitrary.make(Codec.rational)))
  it("complex", () =>
    roundTrips(Codec.complex, fc.record({ re: fc.double(), im: fc.double() }, { noNullPrototype: true })))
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
  encodesAs(Codec.bigInteger, -1n, minusOne)
  encodesAs(Codec.rational, { numerator: -1n, denominator: 6n }, Tree.join(minusOne, Tree.natural(6)))
  encodesAs(Codec.complex, { re: 1, im: -2 }, characters(...new Uint8Array(Float64Array.of(1, -2).buffer)))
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
    expect(complaint(Codec.bigNatural, minusOne)).toContain("ends in nil")
    expect(complaint(Codec.natural, Tree.unit)).toContain("ends in nil")
    expect(complaint(Codec.bigInteger, Tree.unit)).toContain("ends in nil")
    expect(complaint(Codec.bigInteger, Tree.fromIterable([Tree.unit, null, null]))).toContain("ends in nil")
    expect(complaint(Codec.rational, Tree.join(minusOne, null))).toContain("positive")
    expect(complaint(Codec.complex, characters(1, 2))).toContain("16 bytes")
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

describe("tree", () => {
  it("has an Arbitrary of many shapes", () => {
    const trees = fc.sample(Arbitrary.make(Codec.tree), { seed: 1, numRuns: 100 })
    expect(new Set(trees.map(notation)).size).toBeGreaterThan(80)
    expect(trees).toContain(null)
  })

  it("has a Pretty of bounded length, and an Equivalence", () => {
    const pretty = Pretty.make(Codec.tree)
    expect([pretty(null), pretty(minusOne)]).toEqual(["nil", "((nil,nil),(nil,nil))"])
    expect(pretty(doubled(80)).length).toBeLessThan(1000)
    expect([80, 79].map((levels) => Schema.equivalence(Codec.tree)(doubled(80), doubled(levels)))).toEqual([
      true,
      false,
    ])
  })
})

describe("TreeFromString", () => {
  const encode = Schema.encodeSync(Codec.TreeFromString)
  const decode = Schema.decodeSync(Codec.TreeFromString)
  const refusal = (effect: Effect.Effect<unknown, Error>, limits = {}) =>
    Effect.runSync(Effect.provide(Effect.flip(effect), Limits.layer(limits))).message

  it.prop(
    "writes the raw format on one line, and reads it on any number",
    [Codec.tree],
    ([tree]) => {
      expect(encode(tree)).toBe(raw(tree).replaceAll("\n", ""))
      for (const text of [encode(tree), `# é\r\n${raw(tree)} `])
        expect(Tree.equals(decode(text), tree)).toBe(true)
    },
    seeded,
  )

  it("carries a large tree, even under runSync", () => {
    const large = repeated(minusOne, 400_000)
    expect(Tree.equals(decode(encode(large)), large)).toBe(true)
  })

  it.each([
    ["", "there are no data"],
    [manualCode.slice(0, 3), "the data end too soon"],
    ["{!", "unexpected `!' at byte 2"],
    ["dd", "there is more after the tree"],
    ["# é\nd!", "there is more after the tree"],
  ])("refuses %j", (text, cause) => {
    expect(refusal(Schema.decode(Codec.TreeFromString)(text))).toContain(cause)
  })

  it("keeps within the limits", () => {
    const text = encode(repeated(null, 1000))
    expect(refusal(Schema.encode(Codec.TreeFromString)(doubled(80)))).toContain("outputSize limit")
    expect(refusal(Schema.encode(Codec.TreeFromString)(doubled(31)), { memory: Infinity })).toContain(
      "outputSize limit",
    )
    expect(refusal(Schema.encode(Codec.TreeFromString)(doubled(10)), { outputSize: 99 })).toContain(
      "outputSize limit",
    )
    expect(refusal(Schema.decode(Codec.TreeFromString)(text), { inputSize: 99 })).toContain("inputSize limit")
    expect(refusal(Schema.decode(Codec.TreeFromString)(text), { memory: 9999 })).toContain("memory limit")
  })

  it("is a string in JSON Schema", () => {
    expect(JSON.stringify(JSONSchema.make(Codec.TreeFromString))).toContain('"type":"string"')
  })
})
