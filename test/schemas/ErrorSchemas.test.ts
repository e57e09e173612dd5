import { expect, expectTypeOf, it } from "@effect/vitest"
import { Arbitrary, Either, FastCheck, Pretty, Schema } from "effect"
import * as ErrorSchemas from "../../src/schemas/ErrorSchemas.js"
import * as Errors from "../../src/errors/Errors.js"
import * as Tcp from "../../src/tcp/Tcp.js"
import { doubled } from "../support/trees.js"

const classes = Object.entries({ ...Errors, ...Tcp }).filter(
  ([, value]) => typeof value === "function" && value.prototype instanceof Error,
)

const throughJson = <A, I>(schema: Schema.Schema<A, I>, value: A): A =>
  Schema.decodeSync(Schema.parseJson(schema))(Schema.encodeSync(Schema.parseJson(schema))(value))

it("has a Schema for each tagged error, and nothing else", () => {
  expect(Object.keys(ErrorSchemas).sort()).toEqual(classes.map(([name]) => name).sort())
})

it.each<[string, Schema.Schema.AnyNoContext]>(Object.entries(ErrorSchemas))(
  "%s survives JSON",
  (name, schema) => {
    for (const error of FastCheck.sample(Arbitrary.make(schema), { seed: 1, numRuns: 10 })) {
      const back = throughJson(schema, error)
      expect(back.constructor).toBe(new Map(classes).get(name))
      expect([back._tag, back.message]).toEqual([name, error.message])
      expect(Schema.encodeSync(schema)(back)).toEqual(
        JSON.parse(JSON.stringify(Schema.encodeSync(schema)(error))),
      )
    }
  },
)

it("has the tag and the fields on the wire", () => {
  const error = new Errors.UncaughtException({ lines: ["no"], exception: doubled(1), level: 2 })
  expect(Schema.encodeSync(ErrorSchemas.UncaughtException)(error)).toEqual({
    _tag: "UncaughtException",
    lines: ["no"],
    exception: "\\",
    level: 2,
  })
  expect(Pretty.make(ErrorSchemas.UncaughtException)(error)).toContain('"exception": (nil,nil)')
})

it("keeps what JSON has no word for", () => {
  const size = new Errors.InvalidSize({ size: Number.NaN, available: 8 })
  expect(throughJson(ErrorSchemas.InvalidSize, size).size).toBeNaN()
  const timeout = new Tcp.Timeout({ partial: Uint8Array.of(0, 255) })
  expect(throughJson(ErrorSchemas.Timeout, timeout).partial).toEqual(timeout.partial)
})

it("tells errors apart in a union, and refuses what is not one", () => {
  const io = Schema.Union(ErrorSchemas.CantRead, ErrorSchemas.CantClose)
  const fields = { filename: "a", reason: "EIO" }
  expect(throughJson(io, new Errors.CantClose(fields))).toBeInstanceOf(Errors.CantClose)
  expect(Either.isLeft(Schema.decodeUnknownEither(io)({ _tag: "CantWrite", ...fields }))).toBe(true)
  expect(Either.isLeft(Schema.decodeUnknownEither(io)({ _tag: "CantRead" }))).toBe(true)
  expectTypeOf<typeof io.Type>().toEqualTypeOf<Errors.CantRead | Errors.CantClose>()
})
