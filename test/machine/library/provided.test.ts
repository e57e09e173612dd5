import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Code from "../../../src/code/Code.js"
import * as Errors from "../../../src/errors/Errors.js"
import * as Libraries from "../../../src/libraries/Libraries.js"
import * as Library from "../../../src/machine/Library.js"
import { entriesOf } from "../../../src/machine/library/definition.js"
import * as Machine from "../../../src/machine/Machine.js"
import * as NodeAvram from "../../../src/node/NodeAvram.js"
import * as Version from "../../../src/services/Version.js"
import * as Tree from "../../../src/tree/Tree.js"
import { repeated } from "../../support/trees.js"
import { tree, tuple } from "../../libraries/numbers.js"

const same = { same: Library.pure(Either.right) }
const calling = Machine.apply(Code.library("app", "same"), null)
const providing = (library: Library.Library) => Effect.provide([Version.layer, Library.layer(library)])

describe("a lazy library", () => {
  it.live("loads once for each layer, also under concurrent first use", () =>
    Effect.gen(function* () {
      let loads = 0
      const library = Library.lazy(
        "app",
        Effect.delay(
          Effect.sync(() => (loads++, same)),
          10,
        ),
      )
      const many = Effect.zipRight(
        Effect.all(
          Array.from({ length: 20 }, () => calling),
          { concurrency: "unbounded" },
        ),
        calling,
      )
      yield* providing(library)(many)
      expect(loads).toBe(1)
      yield* providing(library)(calling)
      expect(loads).toBe(2)
    }),
  )

  it.live("serves the others if the caller that loads it is interrupted", () =>
    Effect.gen(function* () {
      const isLoading = yield* Effect.makeLatch()
      let loads = 0
      const load = Effect.suspend(() =>
        loads++ === 0 ? Effect.zipRight(isLoading.open, Effect.never) : Effect.succeed(same),
      )
      yield* Effect.gen(function* () {
        const first = yield* Effect.fork(calling)
        yield* isLoading.await
        // This one goes straight to the library, so after one yield it is waiting for the first.
        const second = yield* Effect.fork(Library.available)
        yield* Effect.yieldNow()
        expect(loads).toBe(1)
        yield* Fiber.interrupt(first)
        expect(yield* Fiber.join(second)).toEqual([{ library: "app", name: "same" }])
      }).pipe(providing(Library.lazy("app", load)))
    }),
  )

  it.live("is tried again after a failure", () => {
    let loads = 0
    const load = Effect.suspend(() =>
      loads++ === 0 ? new Errors.LibraryError({ lines: ["not yet"] }) : Effect.succeed(same),
    )
    return Effect.gen(function* () {
      expect((yield* Effect.flip(calling)).message).toBe("not yet")
      expect(yield* calling).toBe(null)
    }).pipe(providing(Library.lazy("app", load)))
  })
})

it.live.each(["inside", "outside", "beside"])("layerOnly hides the others, %s NodeAvram.layer", (place) => {
  const only = Library.layerOnly(Library.make("app", same))
  const checks = Effect.gen(function* () {
    expect(yield* Library.available).toEqual([{ library: "app", name: "same" }])
    expect((yield* Effect.flip(Machine.apply(Code.library("math", "add"), null))).message).toBe(
      "unrecognized library",
    )
  })
  if (place === "beside") return Effect.provide(checks, Layer.merge(only, NodeAvram.layer))
  return place === "inside"
    ? checks.pipe(Effect.provide(only), Effect.provide(NodeAvram.layer))
    : checks.pipe(Effect.provide(NodeAvram.layer), Effect.provide(only))
})

it.live("a wrapper that copies a built-in function is called every time", () =>
  Effect.gen(function* () {
    const functions = yield* Libraries.math.functions
    const add = new Map(entriesOf(functions)).get("add")!
    let calls = 0
    if (add._tag !== "Pure") return expect.fail("add has effects")
    const wrapper = { ...add, call: (argument: Tree.Tree) => (calls++, add.call(argument)) }
    yield* providing(Library.make("math", { add: wrapper }))(
      Machine.apply(Code.map(Code.library("math", "add")), repeated(tree(tuple(1, 2)), 10_000)),
    )
    expect(calls).toBe(10_000)
  }),
)

it.live("callBack applies virtual code, nests, and passes its exceptions on", () => {
  const twice = Library.effectful((pair) =>
    Effect.flatMap(Library.callBack(pair?.head ?? null), (f) => Effect.flatMap(f(pair?.tail ?? null), f)),
  )
  const doubled = (f: Code.Code) =>
    Code.compose(Code.library("app", "twice"), Code.couple(Code.constant(f), Code.identity))
  const dropFour = doubled(doubled(Code.right))
  return Effect.gen(function* () {
    expect(Tree.length(yield* Machine.apply(dropFour, repeated(null, 6)))).toBe(2)
    expect((yield* Effect.flip(Machine.apply(dropFour, repeated(null, 3)))).message).toBe(
      "invalid deconstruction",
    )
  }).pipe(providing(Library.make("app", { twice })))
})
