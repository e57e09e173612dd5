import { describe, expect, expectTypeOf, it } from "@effect/vitest"
import * as Arbitrary from "effect/Arbitrary"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as fc from "effect/FastCheck"
import * as JSONSchema from "effect/JSONSchema"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as Pretty from "effect/Pretty"
import * as Schema from "effect/Schema"
import type { ParseOptions } from "effect/SchemaAST"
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
    const tree = Schema.encodeSync(codec)(Array.from({ length: 40_000 }, () => true))
    expect(Schema.decodeSync(codec)(tree)).toHaveLength(40_000)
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
    const large = repeated(minusOne, 100_000)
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

describe("tuple, struct and option", () => {
  const [one, two, three] = [1, 2, 3].map(Tree.natural) as [Tree.Tree, Tree.Tree, Tree.Tree]
  const triple = Codec.tuple(Codec.natural, Codec.natural, Codec.natural)
  const point = Codec.struct({ y: Codec.natural, x: Codec.natural, label: Codec.option(Codec.natural) })

  it("nest to the right, in the order of the fields", () => {
    encodesAs(triple, [1, 2, 3], Tree.join(one, Tree.join(two, three)))
    encodesAs(Codec.tuple(Codec.natural), [3], three)
    encodesAs(Codec.tuple(), [], null)
    encodesAs(point, { x: 2, y: 1, label: Option.some(3) }, Tree.fromIterable([one, two, three]))
    encodesAs(point, { x: 2, y: 1, label: Option.none() }, Tree.fromIterable([one, two]))
    encodesAs(Codec.option(Codec.boolean), Option.some(false), Tree.unit)
  })

  it("make the round trip, in short lists and in long ones", () => {
    const record = Codec.struct({
      point,
      triple,
      nested: Codec.option(Codec.option(Codec.string)),
      tree: Codec.tree,
    })
    for (const codec of [Codec.list(record), Codec.list(point)] as Array<
      Codec.Codec<ReadonlyArray<unknown>>
    >) {
      const values = fc.sample(Arbitrary.make(codec), { seed: 1, numRuns: 30 })
      for (const value of [...values, values.flat()])
        expect(
          Schema.equivalence(codec)(Schema.decodeSync(codec)(Schema.encodeSync(codec)(value)), value),
        ).toBe(true)
    }
  })

  it("name what is wrong with a tree", () => {
    expect(complaint(triple, Tree.join(one, null))).toContain("Expected a pair after field 0, but it is nil")
    expect(complaint(point, Tree.fromIterable([one, minusOne]))).toContain('["x"]')
    expect(complaint(Codec.option(Codec.tree), repeated(null, 2))).toContain("no item or one")
    expect(complaint(Codec.tuple(), one)).toContain("Expected nil")
  })

  it("name what is wrong with a value", () => {
    const issues = (codec: Schema.Schema.AnyNoContext, value: unknown, options?: ParseOptions) =>
      ParseResult.ArrayFormatter.formatErrorSync(
        Either.getOrThrow(Either.flip(Schema.encodeUnknownEither(codec)(value, options))),
      ).map(({ _tag, path }) => `${_tag} at ${path.join(".")}`)
    const valid = { x: 1, y: 2, label: Option.none() }
    expect(issues(triple, [1, 2])).toEqual(["Missing at 2"])
    expect(issues(triple, [1, 2, 3, 4])).toEqual(["Unexpected at 3"])
    expect(issues(point, { y: 1, label: Option.none() })).toEqual(["Missing at x"])
    expect(issues(point, { ...valid, label: 3 })).toEqual(["Type at label"])
    expect(issues(point, { ...valid, z: 0 }, { onExcessProperty: "error" })).toEqual(["Unexpected at z"])
    const twoWrong = [valid, { ...valid, x: -1 }, null]
    expect(issues(Codec.list(point), twoWrong)).toEqual(["Refinement at 1.x"])
    expect(issues(Codec.list(point), twoWrong, { errors: "all" })).toEqual(["Refinement at 1.x", "Type at 2"])
    expect(issues(Codec.list(point), "text")).toEqual(["Transformation at "])
  })

  it("infer their types, and take only codecs", () => {
    expectTypeOf(triple).toEqualTypeOf<Codec.Codec<readonly [number, number, number]>>()
    expectTypeOf(point).toEqualTypeOf<
      Codec.Codec<{ readonly y: number; readonly x: number; readonly label: Option.Option<number> }>
    >()
    expectTypeOf(Codec.tuple(scaled, Codec.string)).toEqualTypeOf<
      Codec.Codec<readonly [number, string], Scale>
    >()
    expectTypeOf(Codec.struct({ scaled })).toEqualTypeOf<Codec.Codec<{ readonly scaled: number }, Scale>>()
    expectTypeOf(Schema.String).not.toExtend<Parameters<typeof Codec.tuple>[number]>()
  })
})

class Scale extends Context.Tag("Scale")<Scale, number>() {}

const scaled = Schema.transformOrFail(Codec.natural, Schema.Number, {
  decode: (value) => Effect.map(Scale, (scale) => value * scale),
  encode: (value) => Effect.map(Scale, (scale) => value / scale),
})

describe("a codec that is made of others is an ordinary Schema", () => {
  const scores = Codec.list(Codec.pair(Codec.string, Codec.natural))

  it("checks its values when it stands for their type", () => {
    const candidates = [[["ada", 3]], [["ada", -3]], [["ada"]], "ada"]
    expect(candidates.map((value) => Schema.is(scores)(value))).toEqual([true, false, false, false])
    expect(Schema.is(Codec.list(Codec.tree))([1])).toBe(false)
    expect(Either.isLeft(Schema.encodeUnknownEither(Schema.typeSchema(scores))([["ada", -3]]))).toBe(true)
  })

  it("has the JSON Schema and the Pretty of its values", () => {
    expect(JSONSchema.make(Schema.typeSchema(Codec.list(Codec.string)))).toMatchObject({
      type: "array",
      items: { type: "string" },
    })
    expect(Pretty.make(scores)([["ada", 3]])).toBe('[["ada", 3]]')
  })

  it("can be refined, and can hold a codec that needs a service", () => {
    const codec = Codec.list(scaled).pipe(Schema.maxItems(2))
    const roundTrip = (values: Array<number>) =>
      Effect.flatMap(Schema.encode(codec)(values), (tree) => Schema.decode(codec)(tree)).pipe(
        Effect.provideService(Scale, 10),
        Effect.orElseSucceed(() => "refused"),
        Effect.runSync,
      )
    expect([[10, 20], [10, 20, 30], [15]].map(roundTrip)).toEqual([[10, 20], "refused", "refused"])
  })
})
