import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Random from "effect/Random"
import type * as Tracer from "effect/Tracer"
import * as Code from "../../../src/code/Code.js"
import { functions as mtwist } from "../../../src/libraries/mtwist/library.js"
import * as Library from "../../../src/machine/Library.js"
import * as Machine from "../../../src/machine/Machine.js"
import * as Version from "../../../src/services/Version.js"
import * as Tree from "../../../src/tree/Tree.js"
import { defaultTuning, Tuning } from "../../../src/machine/interpreter/tuning.js"
import { recording } from "../../support/spans.js"
import { doubled, repeated } from "../../support/trees.js"
import { generator } from "../randomPrograms.js"
import { outcomeOf, treeOf } from "../model.js"

const { compose, conditional, constant, couple, pointer, recur, refer, right } = Code

/** Visits every leaf that a tree spells, by recursion. */
const atLeaves = (leaf: Code.Code) =>
  refer(
    conditional(
      right,
      couple(
        recur(Tree.join(pointer("head"), pointer("tail", "head"))),
        recur(Tree.join(pointer("head"), pointer("tail", "tail"))),
      ),
      leaf,
    ),
  )

describe.each([
  ["the interpreter", 0x7000],
  ["generated code", 1],
])("in %s", (_, hotAt) => {
  const remembering = (worthRemembering: number) =>
    Effect.provideService(Tuning, {
      ...defaultTuning,
      hotAt,
      minUnitSize: 0,
      firstCapacity: 1 << 16,
      worthRemembering,
    })

  it.live("a call that recurs is evaluated once", () =>
    Effect.gen(function* () {
      const spans: Array<Tracer.Span> = []
      const copy = recording(Machine.apply(atLeaves(constant(null)), doubled(17)), spans)
      for (const worth of [100, Infinity])
        expect(Tree.equals(yield* remembering(worth)(copy), doubled(17))).toBe(true)
      const [on, off] = spans.map(({ attributes }) => Number(attributes.get("avram.steps")))
      expect(on).toBeLessThan(off! / 20)
    }).pipe(Effect.provide(Version.layer)),
  )

  it.live("a long call with a large answer is remembered from a loaded program's first call", () =>
    Effect.gen(function* () {
      const spans: Array<Tracer.Span> = []
      const slowly = Array.from({ length: 40 }).reduce<Code.Code>(
        (f) => compose(f, couple(Code.identity, constant(null))),
        constant(Tree.unit),
      )
      const program = compose(Code.map(slowly), constant(repeated(null, 2000)))
      const apply = yield* remembering(100)(Machine.load(program))
      for (const argument of [null, Tree.unit]) yield* recording(apply(argument), spans)
      const [first, second] = spans.map(({ attributes }) => Number(attributes.get("avram.steps")))
      expect(second).toBeLessThan(first! / 100)
    }).pipe(Effect.provide(Version.layer)),
  )

  /** It gives the number of its calls so far. */
  const counting = (kind: "pure" | "effectful") => {
    let calls = 0
    const next = () => Tree.natural(++calls % 5)
    const f =
      kind === "pure" ? Library.pure(() => Either.right(next())) : Library.effectful(() => Effect.sync(next))
    return { layer: Library.layer(Library.make("app", { f })), calls: () => calls }
  }

  it.live.each(["pure", "effectful"] as const)(
    "an application's own %s function is always called",
    (kind) => {
      const { layer, calls } = counting(kind)
      return Machine.apply(atLeaves(Code.library("app", "f")), doubled(8)).pipe(
        Effect.map(() => expect(calls()).toBe(2 ** 8)),
        remembering(0),
        Effect.provide([Version.layer, layer]),
      )
    },
  )

  it.live("draws are made afresh, and are the same under one seed with the table on and off", () =>
    Effect.gen(function* () {
      const draws = Code.map(compose(Code.library("mtwist", "u_disc"), constant(Tree.natural(2 ** 30))))
      const run = (worth: number) =>
        Machine.apply(Code.map(draws), repeated(repeated(null, 30), 20)).pipe(
          Effect.withRandom(Random.make(1)),
          remembering(worth),
        )
      const [on, off] = [yield* run(0), yield* run(Infinity)]
      expect(Tree.equals(on, off)).toBe(true)
      expect(new Set(Tree.toArray(on).flatMap(Tree.toArray).map(String)).size).toBe(600)
    }).pipe(Effect.provide([Version.layer, Library.layer(Library.make("mtwist", mtwist))])),
  )

  it.live("random programs with an impure library do the same with the table on and off", () =>
    Effect.gen(function* () {
      let calls = 0
      for (let seed = 0; seed < 70; seed++) {
        const random = generator(seed, Code.library("app", "f"))
        const program = Code.map(Code.guard(random.program(2 + random.below(3)), Code.identity))
        const argument = repeated(random.data(2), 4)
        const run = (worth: number) => {
          const library = counting(seed % 2 ? "pure" : "effectful")
          return outcomeOf(Machine.apply(program, argument)).pipe(
            Effect.map((outcome) => ({ tree: treeOf(outcome), calls: library.calls() })),
            remembering(worth),
            Effect.provide([Version.layer, library.layer]),
          )
        }
        const [on, off] = [yield* run(0), yield* run(Infinity)]
        expect([seed, on.calls, Tree.equals(on.tree, off.tree)]).toEqual([seed, off.calls, true])
        calls += on.calls
      }
      expect(calls).toBeGreaterThan(140)
    }),
  )
})
