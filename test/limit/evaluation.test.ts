import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Tree from "../../src/tree/Tree.js"
import * as Code from "../../src/code/Code.js"
import { defaultTuning, Tuning } from "../../src/machine/interpreter/tuning.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import { copyList, endless, runaway } from "../machine/programs.js"
import { doubled, repeated, strings } from "../support/trees.js"

const { compose, conditional, constant, couple, identity, right } = Code
const small = [Version.layer, Limits.layer({ memory: 1 << 21 })] as const

describe.each([
  ["the interpreter", 0x10000],
  ["generated code", 20],
])("in %s", (_, hotAt) => {
  const inTier = Effect.provideService(Tuning, { ...defaultTuning, hotAt, minUnitSize: 0 })

  it.live("recursion goes far deeper than the JavaScript stack", () =>
    Effect.gen(function* () {
      expect(Tree.length(yield* Machine.apply(copyList, repeated(null, 100_000)))).toBe(100_000)
    }).pipe(inTier, Effect.provide(Version.layer)),
  )

  it.live.each(Object.entries(endless))("a timeout stops %s", ([, program]) =>
    Effect.gen(function* () {
      const error = yield* Machine.apply(program, null).pipe(Effect.timeout("20 millis"), Effect.flip)
      expect(error._tag).toBe("TimeoutException")
    }).pipe(inTier, Effect.provide(Version.layer)),
  )

  it.live.each(Object.entries(runaway))("%s overflows, and the application carries on", ([, program]) =>
    Effect.gen(function* () {
      const apply = yield* Machine.load(conditional(identity, program, constant(Tree.unit)))
      expect(yield* Effect.flip(apply(Tree.unit))).toMatchObject({ _tag: "MemoryOverflow", limit: "memory" })
      expect(yield* apply(null)).toBe(Tree.unit)
    }).pipe(inTier, Effect.provide(small)),
  )

  it.live.each(Object.entries(runaway))("a handler sees the overflow of %s", ([, program]) =>
    Effect.gen(function* () {
      const handler = couple(constant(strings("caught")!.head), identity)
      const error = yield* Effect.flip(Machine.apply(Code.guard(program, handler), null))
      expect(error).toMatchObject({
        _tag: "UncaughtException",
        lines: ["caught", "memory overflow"],
        level: 1,
      })
    }).pipe(inTier, Effect.provide(small)),
  )

  it.live("recursion has a limit of its own", () =>
    Effect.gen(function* () {
      expect(Tree.length(yield* Machine.apply(copyList, repeated(null, 1000)))).toBe(1000)
      const error = yield* Effect.flip(Machine.apply(copyList, repeated(null, 100_000)))
      expect(error).toMatchObject({ _tag: "MemoryOverflow", limit: "recursionDepth" })
    }).pipe(inTier, Effect.provide([Version.layer, Limits.layer({ recursionDepth: 1000 })])),
  )

  it.live("applications take turns and do not disturb each other", () =>
    Effect.gen(function* () {
      const spinning = yield* Effect.fork(Machine.apply(endless.iteration, null))
      const lists = [null, Tree.unit, doubled(9)].map((item) => repeated(item, 8000))
      const copies = yield* Effect.forEach(lists, (list) => Machine.apply(copyList, list), { concurrency: 3 })
      expect(copies.map((copy, index) => Tree.equals(copy, lists[index]!))).toEqual([true, true, true])
      expect((yield* Fiber.poll(spinning))._tag).toBe("None")
    }).pipe(inTier, Effect.provide(Version.layer)),
  )

  it.live("recursion with large frames fits the default stack", () =>
    Effect.gen(function* () {
      const deepItem = Code.field(
        Code.pointer("tail", "head", ...Array.from({ length: 40 }, () => "tail" as const)),
      )
      const recurOnTail = Code.recur(Tree.join(Code.pointer("head"), Code.pointer("tail", "tail")))
      const body = Array.from({ length: 25 }).reduce<Tree.Pair>(
        (rest) => couple(compose(Code.reverse, deepItem), rest),
        recurOnTail,
      )
      const result = yield* Machine.apply(
        Code.refer(conditional(right, body, constant(null))),
        repeated(repeated(null, 42), 1500),
      )
      expect(Tree.length(result)).toBe(25 * 1500)
    }).pipe(inTier, Effect.provide(Version.layer)),
  )
})

describe("sharing costs what a tree occupies", () => {
  const double = (levels: number) =>
    Array.from({ length: levels }).reduce<Tree.Pair>((f) => compose(couple(identity, identity), f), identity)

  it.live("in comparing, weighing and giving a result", () =>
    Effect.gen(function* () {
      expect(yield* Machine.apply(compose(Code.compare, couple(double(500), double(500))), null)).toBe(
        Tree.unit,
      )
      expect(Tree.equals(yield* Machine.apply(double(500), null), doubled(500))).toBe(true)
      const weight = yield* Machine.apply(compose(Code.weight, double(64)), null)
      expect(Tree.equals(weight, Tree.natural(2n ** 64n - 1n))).toBe(true)
      const error = yield* Effect.flip(Machine.apply(Code.weight, Tree.join(null, doubled(64))))
      expect(error.message).toBe("counter overflow")
    }).pipe(Effect.provide(Version.layer)),
  )

  it.live("and what would not fit when unshared is refused", () =>
    Effect.gen(function* () {
      const square = repeated(repeated(null, 20_000), 20_000)
      expect((yield* Effect.flip(Machine.apply(Code.transpose, square)))._tag).toBe("MemoryOverflow")
    }).pipe(Effect.provide([Version.layer, Limits.layer({ memory: 1 << 23 })])),
  )
})

it.live("a program 100,000 combinators deep runs", () =>
  Effect.gen(function* () {
    const program = Array.from({ length: 1e5 }).reduce<Tree.Pair>((f) => couple(f, constant(null)), identity)
    expect(Tree.weight(yield* Machine.apply(program, null))).toBe(100_000n)
  }).pipe(Effect.provide(Version.layer)),
)
