import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Layer from "effect/Layer"
import * as Tree from "../../src/tree/Tree.js"
import * as Code from "../../src/code/Code.js"
import * as Library from "../../src/machine/Library.js"
import * as Machine from "../../src/machine/Machine.js"
import { LibraryError } from "../../src/errors/Errors.js"
import * as Version from "../../src/services/Version.js"
import { repeated, string } from "../support/trees.js"

const refusal = new LibraryError({ lines: ["no", "thanks"] })

const tools = Library.make("tools", {
  wrap: Library.pure((x) => Either.right(Tree.join(x, null))),
  refuse: Library.pure(() => Either.left(refusal)),
  later: Library.effectful((x) => Effect.as(Effect.sleep("1 millis"), Tree.join(null, x))),
})
const other = Library.make("other", [["wrap", Library.pure(Either.right)]])
const broken = Library.lazy("broken", Effect.fail(refusal))

const provided = Effect.provide(
  Layer.mergeAll(Version.layer, Library.layer(tools), Library.layer(broken, other)),
)
const messageOf = (program: Tree.Tree) =>
  Effect.map(Effect.flip(Machine.apply(program, null)), (error) => error.message)

it.live("virtual code calls pure and effectful functions, with trees of any size", () =>
  Effect.gen(function* () {
    const items = [null, repeated(Tree.unit, 5000), string("x"), repeated(null, 3000)]
    const both = Code.compose(Code.library("tools", "later"), Code.library("tools", "wrap"))
    const result = yield* Machine.apply(Code.map(both), Tree.fromIterable(items))
    expect(Tree.equals(result, Tree.fromIterable(items.map((x) => Tree.fromIterable([null, x]))))).toBe(true)
  }).pipe(provided),
)

it.live("a hot loop calls a pure function once for each item", () =>
  Effect.gen(function* () {
    let calls = 0
    const count = Library.make("count", { next: Library.pure(() => Either.right(Tree.natural(++calls))) })
    const body = Code.compose(Code.couple(Code.identity, Code.constant(null)), Code.library("count", "next"))
    const result = yield* Effect.provide(
      Machine.apply(Code.map(body), repeated(null, 12_000)),
      Library.layer(count),
    )
    expect(
      Tree.toArray(result).every((item, index) => Tree.equals(item!.head, Tree.natural(index + 1))),
    ).toBe(true)
    expect(calls).toBe(12_000)
  }).pipe(provided),
)

it.effect("failures are exceptions, which handlers see", () =>
  Effect.gen(function* () {
    expect(yield* messageOf(Code.guard(Code.library("tools", "refuse"), Code.reverse))).toBe("thanks\nno")
    expect(yield* messageOf(Code.library("broken", "any"))).toBe("no\nthanks")
    expect(yield* messageOf(Code.library("absent", "wrap"))).toBe("unrecognized library")
    expect(yield* messageOf(Code.library("tools", "toString"))).toBe("unrecognized tools function name")
  }).pipe(provided),
)

it.effect.each([
  ["*", "*", "tools.wrap tools.refuse tools.later other.wrap"],
  ["*", "wrap", "tools.wrap other.wrap"],
  ["other", "*", "other.wrap"],
  ["tools", "later", "tools.later"],
  ["broken", "*", ""],
  ["tools", "absent", ""],
] as const)("have(%s, %s) lists what works", ([library, name, listed]) =>
  Effect.gen(function* () {
    const pairs = (listed.match(/\S+/g) ?? []).map((each) => each.split(".").map(string))
    const expected = Tree.fromIterable(pairs.map(([a, b]) => Tree.join(a!, b!)))
    expect(Tree.equals(yield* Machine.apply(Code.have(library, name), null), expected)).toBe(true)
  }).pipe(provided),
)

it.effect("an inner layer replaces a library of the same name, and keeps the others", () =>
  Effect.gen(function* () {
    const replacement = Library.layer(Library.make("tools", { only: Library.pure(Either.right) }))
    expect(yield* Effect.provide(Library.available, replacement)).toEqual([
      { library: "tools", name: "only" },
      { library: "other", name: "wrap" },
    ])
  }).pipe(provided),
)

it.effect("a lazy library loads once for an application, and only if it is needed", () =>
  Effect.gen(function* () {
    let loads = 0
    const same = Library.pure(Either.right)
    const counted = Library.lazy(
      "counted",
      Effect.sync(() => (loads++, { a: same, b: same })),
    )
    const run = (program: Tree.Tree) => Effect.provide(Machine.apply(program, null), Library.layer(counted))
    yield* run(Code.library("tools", "wrap"))
    expect(loads).toBe(0)
    yield* run(
      Code.compose(
        Code.library("counted", "a"),
        Code.couple(Code.library("counted", "b"), Code.have("*", "*")),
      ),
    )
    expect(loads).toBe(1)
  }).pipe(provided),
)
