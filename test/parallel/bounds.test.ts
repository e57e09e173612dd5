// Holds each function of Parallel, and a note, to the rule: take turns, stop when interrupted, and obey the limits.
import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { toBytes } from "../../src/bytes/bytes.js"
import * as Code from "../../src/code/Code.js"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Parallel from "../../src/parallel/Parallel.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import * as Tree from "../../src/tree/Tree.js"
import { endless } from "../machine/programs.js"
import { repeated } from "../support/trees.js"
import { naturals, nextTurn, same, watchedPool } from "./support.js"

type Run = Effect.Effect<unknown, Error, Parallel.Pool | Version.Version>

const hoard = Code.iterate(Code.constant(Tree.unit), Code.couple(Code.constant(null), Code.identity))
const smallMemory = Limits.layer({ memory: 1 << 18 })
const discard = ByteChannel.makeSink("discard", () => Effect.void)
const nils = Stream.forever(Stream.fromIterable(Array<Tree.Tree>(1000).fill(null)))
const lines = {
  name: "lines",
  read: Effect.succeedSome(toBytes("a\n".repeat(1000))),
  unread: () => Effect.void,
}
function* endlessNils() {
  for (;;) yield null
}

/** Each function, over input with no end. */
const functions: Array<[string, (program: Code.Code) => Run]> = [
  ["map", (program) => Parallel.map(program, endlessNils())],
  ["forEach", (program) => Parallel.forEach(program, nils, () => Effect.void)],
  ["mapStream", (program) => Stream.runDrain(Parallel.mapStream(nils, program))],
  ["mapLines", (program) => Parallel.mapLines(program, lines, discard)],
  [
    "a note",
    (program) => Machine.apply(Code.iterate(Code.identity, Code.par(Code.map(program))), repeated(null, 50)),
  ],
]

describe.each([
  ["on workers", 0],
  ["locally", 1e9],
])("%s", (_, patience) => {
  const services = () => [Version.layer, watchedPool({ patience }).layer] as const

  it.live.each(functions)("%s lets timers run, and stops when interrupted", ([, run]) =>
    Effect.gen(function* () {
      for (const program of [Code.identity, endless.iteration]) {
        const fiber = yield* Effect.fork(run(program))
        yield* Effect.repeatN(nextTurn, 1)
        expect(Exit.isInterrupted(yield* Fiber.interrupt(fiber))).toBe(true)
      }
    }).pipe(Effect.provide([...services()])),
  )

  it.live.each(functions)("%s holds a program to the memory limit", ([, run]) =>
    Effect.map(Effect.flip(run(hoard)), (error) => expect(error.message).toBe("memory overflow")).pipe(
      Effect.provide([...services(), smallMemory]),
    ),
  )

  it.live("map counts its results together", () =>
    Effect.gen(function* () {
      const large = Code.couple(Code.identity, Code.constant(repeated(null, 500)))
      expect(yield* Parallel.map(large, naturals(4))).toHaveLength(4)
      for (const program of [large, Code.identity])
        expect(yield* Effect.flip(Parallel.map(program, endlessNils()))).toMatchObject({
          _tag: "MemoryOverflow",
        })
    }).pipe(Effect.provide([...services(), smallMemory])),
  )

  it.live("mapLines holds a line to the input limit", () =>
    Effect.gen(function* () {
      const oneLine = { ...lines, read: Effect.succeedSome(toBytes("a".repeat(1000))) }
      expect(yield* Effect.flip(Parallel.mapLines(Code.identity, oneLine, discard))).toMatchObject({
        limit: "inputSize",
      })
    }).pipe(Effect.provide([...services(), Limits.layer({ inputSize: 10_000 })])),
  )
})

it.live(
  "a note stops spreading when its results outgrow the limit, and still gives what the machine would",
  () => {
    const pool = watchedPool()
    return Effect.gen(function* () {
      // Every block brings its own copy of the constant, and the machine keeps one.
      const large = repeated(null, 2000)
      const result = yield* Machine.apply(Code.par(Code.map(Code.constant(large)), 1), repeated(null, 500))
      same([result], [repeated(large, 500)])
      expect(pool.done().length).toBeLessThan(100)
    }).pipe(Effect.provide([Version.layer, pool.layer, Limits.layer({ memory: 1 << 22 })]))
  },
)
