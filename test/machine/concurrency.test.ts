// The machine as one part of an application with many fibers.
import { describe, expect, it } from "@effect/vitest"
import { Deferred, Effect, Fiber, type Tracer } from "effect"
import { Code, Library, Limits, Machine, Tree, Version } from "../../src/index.js"
import { recording } from "../support/spans.js"
import { repeated } from "../support/trees.js"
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

describe("on a tree of 3 million pairs, the event loop turns during", () => {
  const large = repeated(null, 3_000_000)

  it.live.each([
    ["taking it in", constant(null)],
    ["weighing it", Code.weight],
    ["reversing it and giving it out", Code.reverse],
  ] as const)("%s", ([, program]) =>
    Effect.gen(function* () {
      const fiber = yield* Effect.fork(Machine.apply(program, large))
      let turns = 0
      for (; fiber.unsafePoll() === null; turns++) yield* nextTurn
      yield* Fiber.join(fiber)
      expect(turns).toBeGreaterThan(4)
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
        expect(Tree.length(yield* apply(repeated(Tree.natural(round), 400_000)))).toBe(400_000)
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
    }).pipe(Effect.provide([Version.layer, Limits.layer({ memory: 1 << 24 })])),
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
