import { describe, expect, expectTypeOf, it, layer } from "@effect/vitest"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import type { ParseError } from "effect/ParseResult"
import * as Codec from "../../src/data/Codec.js"
import * as Libraries from "../../src/libraries/Libraries.js"
import * as Code from "../../src/code/Code.js"
import * as Library from "../../src/machine/Library.js"
import * as Typed from "../../src/machine/Typed.js"
import type { MemoryOverflow, UncaughtException } from "../../src/errors/Errors.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"

layer(Version.layer)("Typed.make", (it) => {
  it.effect("calls a program with values, and gives a value", () =>
    Effect.gen(function* () {
      const member = Typed.make(Code.member, {
        input: Codec.pair(Codec.string, Codec.list(Codec.string)),
        output: Codec.boolean,
      })
      expect(yield* member(["b", ["a", "b"]])).toBe(true)
      expect(yield* member(["c", ["a", "b"]])).toBe(false)
      expectTypeOf(member).toEqualTypeOf<
        (
          argument: readonly [string, ReadonlyArray<string>],
        ) => Effect.Effect<boolean, ParseError | UncaughtException | MemoryOverflow, Version.Version>
      >()
    }),
  )

  it.effect("speaks the math library's doubles", () =>
    Effect.gen(function* () {
      const sqrt = Typed.make(Code.library("math", "sqrt"), { input: Codec.double, output: Codec.double })
      expect(yield* sqrt(6.25)).toBe(2.5)
    }).pipe(Effect.provide(Libraries.layer)),
  )

  it.effect("fails by tag for a bad argument, an exception and a bad result", () =>
    Effect.gen(function* () {
      const lowestBit = Typed.make(Code.left, { input: Codec.natural, output: Codec.double })
      const errors = yield* Effect.forEach([-1, 0, 1], (n) => Effect.flip(lowestBit(n)))
      expect(errors.map((error) => error._tag)).toEqual(["ParseError", "UncaughtException", "ParseError"])
    }),
  )
})

it.effect("Typed.load keeps its services, and runs its calls concurrently", () =>
  Effect.gen(function* () {
    const second = yield* Deferred.make<void>()
    // Zero waits for any other number to have been seen.
    const meet = Library.effectful((number) =>
      Effect.as(number === null ? second : Deferred.succeed(second, undefined), number),
    )
    const echo = yield* Typed.load(Code.library("test", "meet"), {
      input: Codec.natural,
      output: Codec.natural,
    }).pipe(Effect.provide([Version.layer, Library.layer(Library.make("test", { meet }))]))
    expect(yield* Effect.forEach([0, 5], echo, { concurrency: 2 })).toEqual([0, 5])
    expect(yield* Effect.flip(echo(-1))).toMatchObject({ _tag: "ParseError" })
    expectTypeOf(echo).toEqualTypeOf<
      (argument: number) => Effect.Effect<number, ParseError | UncaughtException | MemoryOverflow>
    >()
  }),
)

describe("under a memory limit", () => {
  // Gives a list that holds its argument once for each item of the argument. The machine shares those rows.
  const square = Code.compose(
    Code.map(Code.left),
    Code.compose(Code.distribute, Code.couple(Code.identity, Code.identity)),
  )
  const signature = { input: Codec.list(Codec.boolean), output: Codec.list(Codec.list(Codec.tree)) }
  const limited = Effect.provide([Version.layer, Limits.layer({ memory: 2 ** 20 })])
  const outcomes = <R>(call: (items: Array<boolean>) => Effect.Effect<ReadonlyArray<unknown>, Error, R>) =>
    Effect.forEach([100, 2000, 200_000], (length) =>
      Effect.match(call(Array(length).fill(true)), {
        onSuccess: (rows) => rows.length,
        onFailure: ({ name, message }) => `${name}: ${/memory overflow/.exec(message)?.[0]}`,
      }),
    )
  const expected = [100, "ParseError: memory overflow", "MemoryOverflow: memory overflow"]

  it.effect("a result that decodes to too much is a ParseError, and too large an argument an overflow", () =>
    Effect.gen(function* () {
      expect(yield* limited(outcomes(Typed.make(square, signature)))).toEqual(expected)
    }),
  )

  it.effect("a loaded program converts under the limits that it was loaded with", () =>
    Effect.gen(function* () {
      expect(yield* outcomes(yield* limited(Typed.load(square, signature)))).toEqual(expected)
    }),
  )
})
