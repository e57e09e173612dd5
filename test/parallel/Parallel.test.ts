import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as fc from "effect/FastCheck"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Random from "effect/Random"
import * as Stream from "effect/Stream"
import * as Code from "../../src/code/Code.js"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import * as Libraries from "../../src/libraries/Libraries.js"
import { listOfDouble } from "../../src/libraries/values.js"
import * as Library from "../../src/machine/Library.js"
import * as Machine from "../../src/machine/Machine.js"
import * as Profile from "../../src/machine/Profile.js"
import * as Parallel from "../../src/parallel/Parallel.js"
import { WorkerLost } from "../../src/parallel/pool.js"
import { toText } from "../../src/bytes/bytes.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import * as Tree from "../../src/tree/Tree.js"
import { endless } from "../machine/programs.js"
import { anyCuts, cut, repeated, seeded, string } from "../support/trees.js"
import { agreesWithModel } from "./againstModel.js"
import { naturals, same, slowIdentity, watchedPool } from "./support.js"

const { compose, conditional, constant, identity, left, library, map, par, right } = Code
const withVersion = Effect.provide(Version.layer)
const inThread = Effect.provide([Version.layer, Parallel.layerInThread()])

describe("the results are the sequential ones", () => {
  agreesWithModel(30)

  it.live.prop(
    "for lines, however the chunks are cut, and with all that comes before a failure",
    [
      fc.stringMatching(/^[ab\n]{0,200}$/, { size: "+1" }),
      anyCuts,
      fc.constantFrom(Code.reverse, right, constant(Tree.unit)),
    ],
    ([text, cuts, program]) =>
      Effect.gen(function* () {
        const through = (mapLines: typeof Parallel.mapLines) => {
          const sink = ByteChannel.collector()
          const source = ByteChannel.fromChunks(cut(new TextEncoder().encode(text), cuts))
          return Effect.map(Effect.either(mapLines(program, source, sink)), (outcome) => [
            toText(sink.bytes()),
            Either.match(outcome, { onLeft: ({ message }) => message, onRight: () => "" }),
          ])
        }
        const expected = yield* through(Machine.mapLines)
        expect(yield* through(Parallel.mapLines)).toEqual(expected)
        const noWorkers = Effect.provideService(Parallel.Pool, {
          workers: [],
          patience: 50,
          blockMillis: 0.05,
        })
        expect(yield* noWorkers(through(Parallel.mapLines))).toEqual(expected)
      }).pipe(inThread),
    { fastCheck: { ...seeded.fastCheck, numRuns: 50 } },
  )

  it.live("when a later item would never end", () =>
    Effect.gen(function* () {
      const program = conditional(identity, endless.iteration, left)
      const error = yield* Effect.flip(Parallel.map(program, [null, Tree.unit, Tree.unit]))
      expect(error.message).toBe("invalid deconstruction")
    }).pipe(inThread),
  )

  it.live("when a stream fails after some trees", () =>
    Effect.gen(function* () {
      const seen: Array<Tree.Tree> = []
      const trees = Stream.concat(Stream.fromIterable(naturals(50)), Stream.fail("broken"))
      expect(
        yield* Effect.flip(Parallel.forEach(identity, trees, (tree) => Effect.succeed(seen.push(tree)))),
      ).toBe("broken")
      same(seen, naturals(50))
    }).pipe(inThread),
  )
})

describe("work stays here", () => {
  it.live("if it calls an application's library, even one with a standard name", () =>
    Effect.gen(function* () {
      const calls: Array<Tree.Tree> = []
      const own = Library.make("math", { sqrt: Library.pure((x) => (calls.push(x), Either.right(x))) })
      const doubles = Array.from({ length: 40 }, (_, index) => listOfDouble(index))
      same(yield* Effect.provide(Parallel.map(library("math", "sqrt"), doubles), Library.layer(own)), doubles)
      same(calls, doubles)
    }).pipe(inThread, Effect.provide(Libraries.layer)),
  )

  it.live("if it draws, asks what libraries there are, or is being profiled", () =>
    Effect.gen(function* () {
      const nils = repeated(null, 30)
      const own = Library.layer(Library.make("own", { f: Library.pure(Either.right) }))
      for (const f of [library("mtwist", "u_cont"), Code.have("own", "*"), Code.profile(identity, "p")]) {
        const run = (program: Tree.Tree) =>
          Profile.gather(Machine.apply(program, nils)).pipe(
            Effect.withRandom(Random.make(1)),
            Effect.provide(own),
          )
        const [spread, plain] = [yield* run(par(map(f))), yield* run(map(f))]
        same([yield* spread.exit], [yield* plain.exit])
        expect(spread.entries[0]).toEqual(plain.entries[0])
      }
    }).pipe(inThread, Effect.provide(Libraries.layer)),
  )

  it.live("but not if it only calls the standard libraries", () => {
    const pool = watchedPool()
    return Effect.gen(function* () {
      const squares = Array.from({ length: 64 }, (_, index) => listOfDouble(index * index))
      const roots = yield* Machine.apply(par(map(library("math", "sqrt"))), Tree.fromIterable(squares))
      same(
        Tree.toArray(roots),
        squares.map((_, index) => listOfDouble(index)),
      )
      expect(pool.done().length).toBeGreaterThan(0)
    }).pipe(Effect.provide([Version.layer, Libraries.layer, pool.layer]))
  })
})

it.live("a note reaches through other combinators, under either name, and bounds its blocks", () => {
  const pool = watchedPool()
  return Effect.gen(function* () {
    const deep = Code.refer(conditional(right, compose(map(Code.reverse), right), identity))
    const items = Tree.fromIterable(naturals(40))
    yield* Machine.apply(Code.note(deep, Tree.join(string("other"), null)), items)
    expect(pool.log).toEqual([])
    yield* Machine.apply(Code.note(deep, Tree.join(string("npar"), Tree.natural(2))), items)
    expect(pool.done().length).toBeGreaterThanOrEqual(20)
  }).pipe(Effect.provide([Version.layer, pool.layer]))
})

it.effect("without a layer, a note changes nothing", () =>
  Effect.map(Machine.apply(par(map(Code.reverse)), repeated(string("ab"), 3)), (result) =>
    same([result], [repeated(string("ba"), 3)]),
  ).pipe(withVersion),
)

it.live("a program goes to each worker once, also for an equal program later", () => {
  const pool = watchedPool()
  return Effect.gen(function* () {
    for (let round = 0; round < 2; round++) yield* Parallel.map(slowIdentity(10), naturals(200))
    const sent = pool.log.filter(({ request }) => request.piece !== undefined).map(({ worker }) => worker)
    expect(sent.toSorted((a, b) => a - b)).toEqual([0, 1, 2])
  }).pipe(Effect.provide([Version.layer, pool.layer]))
})

it.live("nothing is lost with a worker, or with all of them", () =>
  Effect.forEach([1, 3], (broken) => {
    const pool = watchedPool({
      alter: (worker, index) =>
        index < broken
          ? { ...worker, exchange: () => Effect.fail(new WorkerLost({ cause: "test" })) }
          : worker,
    })
    return Effect.map(Parallel.map(identity, naturals(100)), (results) => same(results, naturals(100))).pipe(
      Effect.provide([Version.layer, pool.layer]),
    )
  }),
)

it.live("an endless stream is read only a bounded way ahead of a slow reader", () =>
  Effect.gen(function* () {
    let read = 0
    const trees = Stream.repeatEffect(Effect.sync(() => Tree.natural(read++)))
    yield* Parallel.forEach(identity, trees, () => Effect.never).pipe(Effect.timeoutOption("300 millis"))
    expect(read).toBeLessThan(500)
  }).pipe(inThread),
)

it.live("interruption reaches the workers", () => {
  let running = 0
  const pool = watchedPool({
    alter: (worker) => ({
      ...worker,
      exchange: (request) =>
        Effect.acquireUseRelease(
          Effect.sync(() => running++),
          () => worker.exchange(request),
          () => Effect.sync(() => running--),
        ),
    }),
  })
  return Effect.gen(function* () {
    const fiber = yield* Effect.fork(Machine.apply(par(map(endless.iteration)), repeated(null, 9)))
    yield* Effect.repeat(Effect.sleep(20), { until: () => running === 3 })
    yield* Fiber.interrupt(fiber)
    expect(running).toBe(0)
  }).pipe(Effect.provide([Version.layer, pool.layer]))
})

it.live("workers emulate the client's version, and hold to their own limits", () => {
  const pool = watchedPool()
  return Effect.gen(function* () {
    const [version] = yield* Parallel.map(Code.version, [null])
    same([version!], [yield* Machine.apply(Code.version, null)])
    expect(pool.done()).toHaveLength(1)
    const [long] = yield* Parallel.map(Code.reverse, [repeated(null, 40_000)])
    expect([Tree.length(long!), pool.log.at(-1)!.reply.kind]).toEqual([40_000, "OverLimit"])
  }).pipe(
    Effect.provide([
      Version.layerEmulating("0.0.0"),
      Layer.provide(pool.layer, Limits.layer({ memory: 1 << 20 })),
    ]),
  )
})
