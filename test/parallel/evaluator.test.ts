import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as TestClock from "effect/TestClock"
import * as Code from "../../src/code/Code.js"
import { makeEvaluator } from "../../src/parallel/evaluator.js"
import * as Limits from "../../src/services/Limits.js"
import * as Tree from "../../src/tree/Tree.js"
import { repeated, seeded, string } from "../support/trees.js"
import { kindOf, requestsFor } from "./support.js"

const MIB = 2 ** 20
const hoard = Code.iterate(Code.constant(Tree.unit), Code.couple(Code.constant(null), Code.identity))
const reverse = requestsFor("reverse", Code.reverse)
const text = string("some text")

it.scopedLive.prop(
  "a request that is cut short is declined",
  [fc.nat(reverse.apply(text).length - 1)],
  ([length]) =>
    Effect.gen(function* () {
      const evaluate = yield* makeEvaluator()
      yield* evaluate(reverse.load)
      expect(yield* kindOf(evaluate, reverse.apply(text).subarray(0, length))).toBe("Declined")
    }),
  seeded,
)

it.scopedLive.prop(
  "a damaged request does not harm the next one",
  [fc.constantFrom(reverse.load, reverse.apply(text)), fc.nat(), fc.nat(255)],
  ([request, at, byte]) =>
    Effect.gen(function* () {
      const evaluate = yield* makeEvaluator()
      yield* evaluate(reverse.load)
      yield* evaluate(request.with(at % request.length, byte))
      expect(yield* kindOf(evaluate, reverse.apply(text))).toBe("Done")
    }),
  seeded,
)

it.scoped("a program is kept while it is used, and dropped after ten idle seconds", () =>
  Effect.gen(function* () {
    const evaluate = yield* makeEvaluator()
    yield* evaluate(reverse.load)
    for (const [seconds, kind] of [
      [9, "Done"],
      [9, "Done"],
      [10, "NeedsProgram"],
    ] as const) {
      yield* TestClock.adjust(1000 * seconds)
      expect(yield* kindOf(evaluate, reverse.apply(text))).toBe(kind)
    }
  }),
)

it.scopedLive("a program that has overflowed is dropped with its heap", () =>
  Effect.gen(function* () {
    const evaluate = yield* makeEvaluator()
    const { load, apply } = requestsFor("hoard", hoard)
    const kinds = yield* Effect.forEach([load, apply(null), apply(null)], (each) => kindOf(evaluate, each))
    expect(kinds).toEqual(["Done", "OverLimit", "NeedsProgram"])
  }).pipe(Effect.provide(Limits.layer({ memory: MIB }))),
)

it.scopedLive("the programs that are kept fit the memory limit together", () =>
  Effect.gen(function* () {
    const evaluate = yield* makeEvaluator()
    // Each counts for 0.4 MiB.
    const large = Code.compose(Code.constant(null), Code.constant(repeated(null, 13_000)))
    const programs = ["a", "b", "c"].map((id) => requestsFor(id, large))
    for (const { load } of programs) expect(yield* kindOf(evaluate, load)).toBe("Done")
    const kinds = yield* Effect.forEach(programs, ({ apply }) => kindOf(evaluate, apply(null)))
    expect(kinds).toEqual(["NeedsProgram", "Done", "Done"])
  }).pipe(Effect.provide(Limits.layer({ memory: MIB }))),
)

it.scopedLive("an evaluator with a share of the memory has that share of its client's limit too", () =>
  Effect.gen(function* () {
    const { load, apply } = requestsFor("copy", Code.reverse, { ...Limits.defaults, memory: 4 * MIB })
    const kinds = yield* Effect.forEach([1, 1 / 4], (share) =>
      Effect.flatMap(makeEvaluator({ memoryShare: share }), (evaluate) =>
        Effect.zipRight(evaluate(load), kindOf(evaluate, apply(repeated(null, 30_000)))),
      ),
    )
    expect(kinds).toEqual(["Done", "OverLimit"])
  }),
)
