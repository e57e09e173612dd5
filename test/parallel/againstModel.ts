// Compares spread work with the model of the machine, on random programs.
import { expect, it } from "@effect/vitest"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as Code from "../../src/code/Code.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Parallel from "../../src/parallel/Parallel.js"
import * as Version from "../../src/services/Version.js"
import * as Tree from "../../src/tree/Tree.js"
import { agree, model, outcomeOf } from "../machine/model.js"
import { generator } from "../machine/randomPrograms.js"
import { watchedPool } from "./support.js"

const { compose, couple, map, par } = Code

/** Declares the tests, for so many seeds. */
export const agreesWithModel = (seeds: number) => {
  it.live("for random programs under a note, exceptions and their levels included", () => {
    const pool = watchedPool()
    return Effect.gen(function* () {
      let exceptions = 0
      for (let seed = 0; seed < seeds; seed++) {
        const random = generator(seed)
        const [f, g] = [random.program(random.below(4)), random.program(random.below(3))]
        const marked = [map(f), Code.reduce(f, random.data(1)), Code.sort(f), couple(f, g), compose(g, f)][
          seed % 5
        ]!
        const noted = par(marked, random.below(3))
        const program = seed % 3 === 0 ? Code.guard(noted, Code.reverse) : noted
        const argument = Tree.fromIterable(Array.from({ length: random.below(12) }, () => random.data(2)))
        const expected = model(program, argument)
        if (expected === undefined) continue
        if ("level" in expected) exceptions++
        if (!agree(expected, yield* outcomeOf(Machine.apply(program, argument))))
          expect.fail(`seed ${seed}: ${Code.show(program)}`)
      }
      expect(exceptions).toBeGreaterThan(seeds / 25)
      expect(pool.done().length).toBeGreaterThan(2 * seeds)
    }).pipe(Effect.provide([Version.layer, pool.layer]))
  })

  it.live("for a stream, up to its first exception", () =>
    Effect.gen(function* () {
      for (let seed = 0; seed < seeds / 5; seed++) {
        const random = generator(seed)
        const program = random.program(3)
        const trees = Array.from({ length: 30 }, () => random.data(3))
        const expected = trees.map((tree) => model(program, tree))
        if (expected.includes(undefined)) continue
        const failure = expected.findIndex((outcome) => "level" in outcome!)
        const results = yield* Stream.fromIterable(trees).pipe(
          Stream.rechunk(1 + (seed % 7)),
          Parallel.mapStream(program),
          Stream.either,
          Stream.mapEffect((result) => outcomeOf(result)),
          Stream.runCollect,
        )
        expect(results.length).toBe(failure < 0 ? 30 : failure + 1)
        expect(Chunk.toArray(results).every((outcome, index) => agree(expected[index]!, outcome))).toBe(true)
      }
    }).pipe(Effect.provide([Version.layer, Parallel.layerInThread()])),
  )
}
