// The machine as one part of an application with many fibers.
import { describe, expect, it } from "@effect/vitest"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Tracer from "effect/Tracer"
import * as Code from "../../src/code/Code.js"
import { LibraryError } from "../../src/errors/machine.js"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import { defaultTuning, Tuning } from "../../src/machine/interpreter/tuning.js"
import * as Library from "../../src/machine/Library.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Metered from "../../src/machine/Metered.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import * as Tree from "../../src/tree/Tree.js"
import { recording } from "../support/spans.js"
import { repeated, string } from "../support/trees.js"
import { endless, runaway } from "./programs.js"

const { compose, conditional, constant, identity, library } = Code
const nextTurn = Effect.promise(() => new Promise(setImmediate))
const withFunction = (call: Parameters<typeof Library.effectful>[0]) =>
  Effect.provide([Version.layer, Library.layer(Library.make("app", { f: Library.effectful(call) }))])

it.live("twenty endless programs do not each get a slice before the event loop turns", () =>
  Effect.gen(function* () {
    const started = new Set<number>()
    for (let index = 0; index < 20; index++)
      yield* Effect.fork(
        Machine.withProgress(Machine.apply(endless.iteration, null), () =>
          Effect.sync(() => started.add(index)),
        ),
      )
    yield* nextTurn
    expect(started.size).toBeLessThan(15)
    expect(yield* Machine.apply(identity, Tree.unit)).toBe(Tree.unit)
    while (started.size < 20) yield* nextTurn
  }).pipe(Effect.provide(Version.layer)),
)

// Every place where the work can be paused ends a slice here, so the count does not depend on the machine's speed.
describe("work that grows with its input takes turns, and obeys the memory limit:", () => {
  const size = 300_000
  const large = repeated(null, size)
  const text = new Uint8Array(3 * size).fill(120)
  const raising = (message: Tree.Tree) => Code.guard(Code.left, constant(message))
  const complaining = Library.make("app", {
    f: Library.effectful(() => new LibraryError({ lines: ["x".repeat(size)] })),
  })
  const cases: Record<string, Effect.Effect<unknown, { readonly _tag: string }, Version.Version>> = {
    "taking an argument in": Machine.apply(constant(null), large),
    "taking a program in": Machine.load(constant(large)),
    weighing: Machine.apply(Code.weight, large),
    "reversing and giving out": Machine.apply(Code.reverse, large),
    "a metered call": Metered.apply(Code.reverse, large, { steps: Infinity }),
    applyToText: Machine.applyToText(identity, text),
    "a long line": Effect.suspend(() =>
      Machine.mapLines(identity, ByteChannel.fromBytes(text), ByteChannel.collector()),
    ),
    "a library's message": Effect.provide(
      Machine.apply(library("app", "f"), null),
      Library.layer(complaining),
    ),
  }
  const slicesOf = (effect: (typeof cases)[string]) =>
    Effect.suspend(() => {
      let slices = 0
      return effect.pipe(
        Effect.catchIf(({ _tag }) => _tag === "UncaughtException", Effect.succeed),
        Machine.withProgress(() => Effect.sync(() => slices++)),
        Effect.provideService(Tuning, { ...defaultTuning, yieldsAtEveryPause: true }),
        Effect.map(() => slices),
      )
    })

  it.live.each(Object.keys(cases))("%s", (name) =>
    Effect.gen(function* () {
      const error = yield* Effect.flip(Effect.provide(cases[name]!, Limits.layer({ memory: size })))
      expect(error._tag).toBe("MemoryOverflow")
      expect(yield* slicesOf(cases[name]!)).toBeGreaterThan(4)
    }).pipe(Effect.provide(Version.layer)),
  )

  it.live("an exception's text", () =>
    Effect.gen(function* () {
      const message = repeated(string("x".repeat(1000)), 1000)
      expect(yield* slicesOf(Machine.apply(raising(message), null))).toBeGreaterThan(20)
    }).pipe(Effect.provide(Version.layer)),
  )
})

describe("a loaded program", () => {
  it.live("answers other calls while one waits in a library", () =>
    Effect.gen(function* () {
      const [isWaiting, gate] = [yield* Deferred.make<void>(), yield* Deferred.make<Tree.Tree>()]
      const apply = yield* Machine.load(conditional(identity, Code.reverse, library("app", "f"))).pipe(
        withFunction(() => Effect.zipRight(Deferred.succeed(isWaiting, undefined), gate)),
      )
      const waiting = yield* Effect.fork(apply(null))
      yield* isWaiting
      // Enough to be collected several times.
      for (let round = 0; round < 3; round++)
        expect(Tree.length(yield* apply(repeated(Tree.natural(round), 100_000)))).toBe(100_000)
      yield* Deferred.succeed(gate, Tree.natural(7))
      expect(Tree.equals(yield* Fiber.join(waiting), Tree.natural(7))).toBe(true)
    }),
  )

  it.live("can be called by its own library function", () =>
    Effect.gen(function* () {
      const shorter = compose(Code.couple(constant(null), library("app", "f")), Code.right)
      const apply: (list: Tree.Tree) => Effect.Effect<Tree.Tree, Parameters<typeof Library.passOn>[0]> =
        yield* Machine.load(conditional(identity, shorter, constant(null))).pipe(
          withFunction((rest) => Effect.mapError(apply(rest), Library.passOn)),
        )
      const lists = yield* Effect.forEach([200, 3, 50], (size) => apply(repeated(Tree.unit, size)), {
        concurrency: "unbounded",
      })
      expect(lists.map(Tree.length)).toEqual([200, 3, 50])
    }),
  )

  it.live.each(Object.entries(runaway))("does not let %s harm its other calls", ([, program]) =>
    Effect.gen(function* () {
      const apply = yield* Machine.load(conditional(identity, Code.reverse, program))
      const greedy = yield* Effect.fork(Effect.flip(apply(null)))
      while (greedy.unsafePoll() === null) {
        expect(Tree.length(yield* apply(repeated(Tree.unit, 100)))).toBe(100)
        yield* nextTurn
      }
      expect(yield* Fiber.join(greedy)).toMatchObject({ _tag: "MemoryOverflow" })
    }).pipe(Effect.provide([Version.layer, Limits.layer({ memory: 1 << 21 })])),
  )
})

it.live("evaluation and loading a library have spans, with steps and sizes", () =>
  Effect.gen(function* () {
    const spans: Array<Tracer.Span> = []
    yield* recording(Machine.apply(Code.map(library("app", "f")), repeated(null, 50)), spans)
    expect(spans.map(({ name }) => name)).toEqual(["Machine.apply", "Library.load"])
    const [applying, loading] = spans.map(({ attributes }) => Object.fromEntries(attributes))
    expect(applying?.["avram.steps"]).toBeGreaterThan(50)
    expect(applying?.["avram.memory.peak"]).toBeGreaterThan(Number(applying?.["avram.memory"]))
    expect(loading).toEqual({ "avram.library": "app", "avram.functions": 1 })
  }).pipe(withFunction(Effect.succeed)),
)

it.live("a line map's span has the memory of its longest line, though the cells are reused", () =>
  Effect.gen(function* () {
    const spans: Array<Tracer.Span> = []
    const lines = ByteChannel.fromBytes(new TextEncoder().encode(`${"x".repeat(100)}\ny\n`))
    yield* recording(Machine.mapLines(Code.reverse, lines, ByteChannel.collector()), spans)
    // The line and its reverse have a hundred pairs each, of eight bytes at least.
    expect(spans[0]?.attributes.get("avram.memory.peak")).toBeGreaterThanOrEqual(200 * 8)
  }).pipe(Effect.provide(Version.layer)),
)
