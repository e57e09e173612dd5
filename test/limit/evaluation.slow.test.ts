// The depths that are too large for every run of the tests.
import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Code from "../../src/code/Code.js"
import { defaultTuning, Tuning } from "../../src/machine/interpreter/tuning.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Version from "../../src/services/Version.js"
import * as Tree from "../../src/tree/Tree.js"
import { copyList, doubledProgram } from "../machine/programs.js"
import { repeated } from "../support/trees.js"

const { compose, constant, couple, identity } = Code

it.live.each([
  ["the interpreter", 0x10000],
  ["generated code", 20],
] as const)(
  "recursion goes 10 million deep in %s",
  ([, hotAt]) =>
    Effect.gen(function* () {
      const tenMillion = compose(
        doubledProgram(compose(Code.cat, couple(identity, identity)), 3),
        constant(repeated(null, 39_063)),
      )
      const weight = yield* Machine.apply(compose(Code.weight, compose(copyList, tenMillion)), null)
      expect(Tree.equals(weight, Tree.natural(256 * 39_063))).toBe(true)
    }).pipe(
      Effect.provideService(Tuning, { ...defaultTuning, hotAt, minUnitSize: 0 }),
      Effect.provide(Version.layer),
    ),
  180_000,
)

it.live("a program a million combinators deep runs", () =>
  Effect.gen(function* () {
    const program = Array.from({ length: 1e6 }).reduce<Tree.Pair>((f) => couple(f, constant(null)), identity)
    expect(Tree.weight(yield* Machine.apply(program, null))).toBe(1_000_000n)
  }).pipe(Effect.provide(Version.layer)),
)
