// When work goes to workers, and to which. Local work is timed by a clock that the tests move, and workers claim the
// times that the tests give them, so none of this depends on how busy the machine is.
import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import * as TestClock from "effect/TestClock"
import { toBytes, toText } from "../../src/bytes/bytes.js"
import * as Code from "../../src/code/Code.js"
import * as ByteChannel from "../../src/files/ByteChannel.js"
import * as Machine from "../../src/machine/Machine.js"
import { Pace } from "../../src/parallel/pace.js"
import * as Parallel from "../../src/parallel/Parallel.js"
import { type Worker, WorkerLost } from "../../src/parallel/pool.js"
import { bareReply, decodeReply, decodeRequest, encodeResult } from "../../src/parallel/wire.js"
import { WorkerRecord } from "../../src/parallel/workerRecord.js"
import * as Version from "../../src/services/Version.js"
import * as Tree from "../../src/tree/Tree.js"
import { complete } from "../../src/tree/work.js"
import { endless } from "../machine/programs.js"
import { yieldingScheduler } from "../support/yieldingScheduler.js"
import { cut, repeated } from "../support/trees.js"
import { naturals, nextTurn, same, until, watchedPool } from "./support.js"

/** A worker that claims to have taken `millis()` over each block. */
const claiming = (worker: Worker, millis: () => number): Worker => ({
  ...worker,
  exchange: (request) =>
    Effect.map(worker.exchange(request), (bytes) => {
      const { kind, output } = decodeReply(bytes)
      return kind === "Done" ? complete(encodeResult(millis(), [output])) : bytes
    }),
})

/** A pool with patience, for which every block takes `work.millis`, locally or on a worker. */
const timedPool = (millis: number, alter: (worker: Worker, index: number) => Worker = (worker) => worker) => {
  const work = { millis }
  let now = 0
  const pool = watchedPool({
    patience: 50,
    blockMillis: 1e6,
    workClock: () => (now += work.millis),
    alter: (worker, index) =>
      alter(
        claiming(worker, () => work.millis),
        index,
      ),
  })
  return { ...pool, work }
}

/**
 * Starts a map that is fed one argument at a time, and checks its results. `feed` sends one and waits for its result.
 */
const startMap = Effect.gen(function* () {
  let [fed, taken, accepted] = [0, 0, 0]
  const trees = Stream.repeatEffect(
    Effect.map(
      until(() => taken < fed),
      () => Tree.natural(taken++),
    ),
  )
  const accept = (result: Tree.Tree) => Effect.sync(() => same([result], [Tree.natural(accepted++)]))
  const fiber = yield* Effect.fork(Parallel.forEach(Code.identity, trees, accept))
  const feed = Effect.suspend(() => (fed++, until(() => accepted === fed || fiber.unsafePoll()))).pipe(
    Effect.tap(() => expect(fiber.unsafePoll()).toBeNull()),
  )
  return { feed, feedUntil: (holds: () => unknown) => Effect.repeat(feed, { until: () => Boolean(holds()) }) }
})

describe("cheap work", () => {
  it.live("stays local however long its input or its consumer pauses", () => {
    let now = 0
    const pause = Effect.sync(() => (now += 10_000))
    const pool = watchedPool({ patience: 50, workClock: () => now })
    return Effect.gen(function* () {
      const [input, sink] = [
        ByteChannel.fromChunks(Array(50).fill(toBytes("ab\ncd\n"))),
        ByteChannel.collector(),
      ]
      const source = { ...input, read: Effect.zipRight(pause, input.read) }
      const write = (bytes: Uint8Array) =>
        Effect.zipRight(Effect.zipRight(pause, nextTurn), sink.write(bytes))
      yield* Parallel.mapLines(Code.reverse, source, { ...sink, write })
      expect(toText(sink.bytes())).toBe("ba\ndc\n".repeat(50))
      yield* Parallel.forEach(Code.reverse, Stream.fromIterable(naturals(300)), () => pause)
      expect(pool.log).toEqual([])
    }).pipe(Effect.provide([Version.layer, pool.layer]))
  })

  it.live("under a note is never handed over", () => {
    const pool = watchedPool({ patience: 60_000 })
    return Effect.gen(function* () {
      yield* Machine.apply(Code.par(Code.map(Code.reverse)), Tree.fromIterable(naturals(300)))
      expect(pool.log).toEqual([])
    }).pipe(Effect.provide([Version.layer, pool.layer]))
  })

  it("does not add up to heavy work when it trickles in", () => {
    const pace = new Pace({ workers: [], patience: 50, blockMillis: 50 }, false)
    for (let line = 0; line < 10_000; line++) pace.evaluated({ units: 20, sendingMillis: 0.002 }, 0.3)
    expect(pace.isHeavy).toBe(false)
  })
})

describe("heavy work", () => {
  it.effect("goes to workers, comes back when it turns light, and goes again", () => {
    const pool = timedPool(1000)
    return Effect.gen(function* () {
      const { feed, feedUntil } = yield* startMap
      yield* feedUntil(() => pool.done().length > 0)
      pool.work.millis = 0
      yield* Effect.repeatN(feed, 220)
      const sent = pool.done().length
      yield* Effect.repeatN(feed, 20)
      expect(pool.done()).toHaveLength(sent)
      pool.work.millis = 1000
      yield* feedUntil(() => pool.done().length > sent)
    }).pipe(Effect.provide([Version.layer, pool.layer]))
  })

  it.effect("starts the workers during its first item, if that is long", () => {
    const pool = timedPool(1000)
    return Effect.gen(function* () {
      const program = Code.conditional(Code.identity, Code.identity, endless.iteration)
      const fiber = yield* Effect.fork(Parallel.map(program, naturals(4)))
      yield* Effect.repeat(TestClock.adjust(50), { until: () => pool.done().length > 0 })
      expect(yield* Fiber.poll(fiber)).toEqual(Option.none())
    }).pipe(Effect.provide([Version.layer, pool.layer]))
  })

  it.effect("goes on locally while the program is on its way to the workers", () => {
    let uploads = 0
    const pool = timedPool(1000, (worker) => ({
      ...worker,
      exchange: () => Effect.suspend(() => (uploads++, Effect.never)),
    }))
    return Effect.gen(function* () {
      yield* Effect.repeatN((yield* startMap).feed, 10)
      expect(uploads).toBe(3)
    }).pipe(Effect.provide([Version.layer, pool.layer]))
  })
})

describe("a worker", () => {
  it.effect.each(["Declined", "OverLimit"] as const)(
    "that answers %s is left out, and the others are not",
    (kind) => {
      let reports = 0
      const pool = timedPool(1000, (worker, index) =>
        index > 0
          ? worker
          : {
              ...worker,
              exchange: (request) =>
                decodeRequest(request)!.piece ? worker.exchange(request) : Effect.succeed(bareReply(kind)),
              reportLowLimits: Effect.sync(() => void (reports += 1)),
            },
      )
      return Effect.gen(function* () {
        yield* (yield* startMap).feedUntil(() => pool.done().length > 30)
        expect(pool.blocks().filter(({ worker }) => worker === 0)).toHaveLength(3)
        expect(reports).toBe(kind === "OverLimit" ? 1 : 0)
      }).pipe(Effect.provide([Version.layer, pool.layer]))
    },
  )

  it.effect("that becomes ready late is taken into use", () => {
    let isUp = false
    const ready = Effect.suspend(() => (isUp ? Effect.void : new WorkerLost({ cause: "test" })))
    const pool = timedPool(1000, (worker) => ({ ...worker, ready }))
    return Effect.gen(function* () {
      const { feed, feedUntil } = yield* startMap
      yield* Effect.repeatN(feed, 3)
      expect(pool.log).toEqual([])
      isUp = true
      yield* TestClock.adjust("1 second")
      yield* feedUntil(() => new Set(pool.done().map(({ worker }) => worker)).size === 3)
    }).pipe(Effect.provide([Version.layer, pool.layer]))
  })

  it.each([
    [
      "the wait is much longer than the work",
      { workMillis: 50, waitedMillis: 300, bytes: 100 },
      [1000, 2000, 4000],
    ],
    [
      "the bytes cost more than the work",
      { workMillis: 50, waitedMillis: 0, bytes: 6e6 },
      [1000, 2000, 4000],
    ],
    ["it is the only one", { workMillis: 50, waitedMillis: 55, bytes: 1000 }, [0, 0, 0]],
  ])("is suspended for longer each time that it does not pay: when %s", (_, roundTrip, expected) => {
    const record = new WorkerRecord({ workers: [], patience: 50, blockMillis: 50 })
    const suspensions = expected.map(() => {
      record.resume()
      record.succeeded(roundTrip)
      return record.suspension
    })
    expect(suspensions).toEqual(expected)
  })
})

it.live("lines keep their order however the fibers interleave, while workers come and go", () =>
  Effect.gen(function* () {
    const text = Array.from({ length: 30 }, (_, index) => `${index}${index % 10}`).join("\n")
    for (let seed = 1; seed <= 8; seed++) {
      let requests = 0
      const pool = timedPool(1000, (worker) => ({
        ...worker,
        exchange: (request) =>
          ++requests % (4 + seed) === 0 ? new WorkerLost({ cause: "test" }) : worker.exchange(request),
      }))
      const sink = ByteChannel.collector()
      const source = ByteChannel.fromChunks(cut(text, Array(30).fill(1 + seed)))
      yield* Parallel.mapLines(Code.identity, source, sink).pipe(
        Effect.withScheduler(yieldingScheduler(seed)),
        Effect.provide([Version.layer, pool.layer]),
      )
      expect(toText(sink.bytes())).toBe(text)
      expect(pool.done().length).toBeGreaterThan(0)
    }
  }),
)

describe("a table that all the items share", () => {
  const table = repeated(null, 5000)
  const TABLE_BYTES = 8 * 5000
  const { compose, constant, couple, distribute, identity, left, map, par, right } = Code

  it.live.each([
    ["after distribute", identity, right],
    ["deeper in each item", map(couple(right, couple(constant(null), left))), left],
  ] as const)("is sent to each worker once by a par map: %s", ([, rearrange, select]) => {
    const pool = watchedPool()
    return Effect.gen(function* () {
      const program = compose(par(map(select), 4), compose(rearrange, distribute))
      const result = yield* Machine.apply(program, Tree.join(table, Tree.fromIterable(naturals(301))))
      same(Tree.toArray(result), naturals(301))
      expect(pool.done().length).toBeGreaterThan(75)
      expect(pool.log.filter(({ request }) => request.bytes.length > TABLE_BYTES / 2)).toHaveLength(3)
    }).pipe(Effect.provide([Version.layer, pool.layer]))
  })

  it.live("does not shrink the blocks of Parallel.map to one item each", () => {
    const pool = watchedPool({ blockBytes: TABLE_BYTES / 4, blockMillis: 1e6 })
    return Effect.gen(function* () {
      const items = naturals(500).map((item) => Tree.join(table, item))
      same(yield* Parallel.map(right, items), naturals(500))
      expect(pool.done().length).toBeLessThan(50)
    }).pipe(Effect.provide([Version.layer, pool.layer]))
  })
})
