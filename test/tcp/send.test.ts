import { expect } from "@effect/vitest"
import { Chunk, Effect, Fiber, FiberRef, Option, Scheduler, Stream } from "effect"
import * as Tree from "../../src/tree/Tree.js"
import * as RawFile from "../../src/files/RawFile.js"
import { Reporter } from "../../src/services/Reporter.js"
import {
  bytes,
  contract,
  decode,
  elapse,
  FLOOD,
  failure,
  inTime,
  pair,
  pattern,
  reset,
  same,
  settle,
  text,
} from "./harness.js"

const flood = pattern(FLOOD)

contract("send takes a range as string.sub does, and gives the last index", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    const cases = [
      [undefined, undefined, 5, "hello"],
      [2, 4, 4, "ell"],
      [-2, undefined, 5, "lo"],
      [-3, -2, 4, "ll"],
      [0, undefined, 5, "hello"],
      [-99, undefined, 5, "hello"],
      [1, 99, 5, "hello"],
      [4, 2, 3, ""],
      [1, -99, 0, ""],
      [9, undefined, 8, ""],
    ] as const
    for (const [i, j, last, sent] of cases) {
      expect(yield* near.send("hello", i, j)).toBe(last)
      yield* near.send("\n")
      expect(yield* text(far.receive())).toBe(sent)
    }
    expect(yield* failure(near.send("hello", 1.5))).toMatchObject({
      message: "i must be an integer, not 1.5",
    })
    expect(yield* failure(near.send("hello", 1, NaN))).toMatchObject({ _tag: "InvalidArgument" })
  }),
)

contract("a string is indexed as UTF-8, and bytes may be a view", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    expect(yield* near.send("é")).toBe(2)
    expect(yield* near.send(Uint8Array.of(1, 2, 0, 255, 5).subarray(1, 4), 2)).toBe(3)
    expect(yield* far.receive(4)).toEqual(Uint8Array.of(0xc3, 0xa9, 0, 255))
  }),
)

contract("after a send times out, the peer gets exactly the bytes up to its index", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* near.settimeout(1)
    const error = yield* inTime(Effect.flip(near.send(flood, 11)))
    if (error._tag !== "Timeout") return expect.unreachable(error._tag)
    expect(error.lastIndex).toBeGreaterThan(10)
    expect(yield* near.getstats).toMatchObject({ sent: error.lastIndex - 10 })
    yield* near.close
    expect(same(yield* far.receive("*a"), flood.subarray(10, error.lastIndex))).toBe(true)
  }),
)

contract("a send can be taken up again from its index", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* near.settimeout(0)
    const { lastIndex } = yield* Effect.flip(near.send(flood))
    const reader = yield* Effect.fork(far.receive(FLOOD))
    yield* near.settimeout(null)
    expect(yield* near.send(flood, lastIndex + 1)).toBe(FLOOD)
    expect(same(yield* Fiber.join(reader), flood)).toBe(true)
  }),
)

contract("an interrupted send stops where the accounts say", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    const sender = yield* Effect.fork(near.send(flood))
    yield* settle
    yield* Fiber.interrupt(sender)
    const { sent } = yield* near.getstats
    yield* Effect.fork(Effect.zipRight(near.send("!"), near.close))
    expect(same(yield* far.receive("*a"), Buffer.concat([flood.subarray(0, sent), bytes("!")]))).toBe(true)
  }),
)

contract("a reset or a close during a send gives the index", () =>
  Effect.gen(function* () {
    for (const reason of ["reset", "local"] as const) {
      const [near, far] = yield* pair
      const sender = yield* Effect.fork(Effect.flip(near.send(flood)))
      yield* settle
      const { sent } = yield* near.getstats
      yield* reason === "reset" ? reset(far) : near.close
      const error = yield* Fiber.join(sender)
      expect(error).toMatchObject({ _tag: "Closed", reason })
      expect(error.lastIndex).toBeGreaterThanOrEqual(sent)
      expect(error.lastIndex).toBeLessThan(FLOOD)
    }
  }),
)

contract("sending to a peer that has closed soon fails", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* far.close
    expect(yield* failure(Effect.forever(near.send("x")))).toMatchObject({ reason: "reset", lastIndex: 0 })
  }),
)

contract("concurrent sends go whole and in order", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    const parts = [flood.subarray(0, 9_000_000), bytes("small"), flood.subarray(7, 9_000_000)]
    const sends = yield* Effect.forEach(parts, (part) => Effect.zipLeft(Effect.fork(near.send(part)), settle))
    yield* Effect.fork(Effect.zipRight(Fiber.joinAll(sends), near.close))
    expect(same(yield* far.receive("*a"), Buffer.concat(parts))).toBe(true)
  }),
)

contract("shutting down sends leaves receives open, and the addresses outlive both halves", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    const before = yield* Effect.all([near.getsockname, near.getpeername, near.getfd])
    const answer = yield* Effect.fork(text(near.receive("*a")))
    yield* near.send("question")
    yield* settle
    yield* near.shutdown("send")
    yield* near.shutdown("send")
    expect(yield* failure(near.send("more", 3))).toMatchObject({ reason: "local", lastIndex: 2 })
    expect(yield* text(far.receive("*a"))).toBe("question")
    yield* far.send("answer")
    yield* far.shutdown("send")
    expect(yield* Fiber.join(answer)).toBe("answer")
    yield* settle
    expect(yield* Effect.all([near.getsockname, near.getpeername, near.getfd])).toEqual(before)
  }),
)

contract("shutting down receives ends a waiting one and leaves sends open; the default is both", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    const waiting = yield* Effect.fork(failure(near.receive()))
    yield* settle
    yield* near.shutdown("receive")
    expect(yield* Fiber.join(waiting)).toMatchObject({ _tag: "Closed", reason: "local" })
    yield* near.send("still\n")
    expect(yield* text(far.receive())).toBe("still")
    yield* far.shutdown()
    expect(yield* failure(far.send("x"))).toMatchObject({ reason: "local" })
    expect(yield* failure(far.receive(1))).toMatchObject({ reason: "local" })
    // @ts-expect-error: not a mode
    expect(yield* failure(near.shutdown("write"))).toMatchObject({ _tag: "InvalidArgument" })
  }),
)

contract("a sink feeds a stream of bytes or of lines", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* Stream.run(Stream.make("a\r\nb", bytes("c\n\nlast")), near.sink)
    yield* near.shutdown("send")
    expect(Chunk.toArray(yield* Stream.runCollect(far.lines)).map(decode)).toEqual(["a", "bc", "", "last"])
    yield* far.send("back")
    yield* far.close
    expect(yield* Stream.mkString(Stream.decodeText(near.stream))).toBe("back")
  }),
)

contract("a stream fails at a reset, after the lines that were whole", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* far.send("whole\npart")
    yield* reset(far)
    const seen: Array<string> = []
    const error = yield* failure(
      Stream.runForEach(near.lines, (line) => Effect.sync(() => seen.push(decode(line)))),
    )
    expect([seen, error]).toMatchObject([["whole"], { reason: "reset", partial: "part" }])
  }),
)

contract("trees in the raw format share a connection with other bytes", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    const trees = [
      Tree.natural(123_456_789n),
      Tree.fromIterable(Array.from({ length: 50_000 }, () => Tree.unit)),
    ]
    const sending = Effect.forEach(trees, (tree) => RawFile.sendList(near, tree))
    yield* Effect.fork(Effect.zipRight(sending, near.send("after\n")))
    for (const tree of trees) expect(Tree.equals(yield* RawFile.receivedList(far), tree)).toBe(true)
    expect([yield* text(far.receive()), yield* text(far.receive())]).toEqual(["", "after"])
  }).pipe(Effect.provideService(Reporter, { warn: Effect.dieMessage, relay: Effect.dieMessage })),
)

const numbered = (count: number) => Array.from({ length: count }, (_, index) => `${index}\n`)

contract("a thousand concurrent sends with a timeout of 0 all fit in an empty socket", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* near.settimeout(0)
    const lines = numbered(1000)
    yield* Effect.forEach(lines, (line) => near.send(line), { concurrency: "unbounded" })
    yield* near.close
    expect((yield* text(far.receive("*a"))).split(/(?<=\n)/).toSorted()).toEqual(lines.toSorted())
  }),
)

contract("sends that queue behind a blocked one go in order, at a cost that grows with their number", () =>
  Effect.gen(function* () {
    const usual = yield* FiberRef.get(FiberRef.currentScheduler)
    const stepsFor = Effect.fnUntraced(function* (count: number) {
      const [near, far] = yield* pair
      let steps = 0
      const counting = Scheduler.make(
        (...task) => usual.scheduleTask(...task),
        () => (steps++, false),
      )
      yield* Effect.zipRight(Effect.fork(near.send(flood)), settle)
      const lines = numbered(count)
      let inOrderOfCalls = ""
      const send = (line: string) => Effect.suspend(() => ((inOrderOfCalls += line), near.send(line)))
      const all = Effect.forEach(lines, send, { concurrency: "unbounded" })
      const sends = yield* Effect.zipLeft(Effect.fork(Effect.withScheduler(all, counting)), settle)
      yield* far.receive(FLOOD)
      expect(yield* text(far.receive(lines.join("").length))).toBe(inOrderOfCalls)
      expect(yield* Fiber.join(sends)).toEqual(lines.map((line) => line.length))
      return steps
    })
    expect(yield* stepsFor(600)).toBeLessThan(10 * (yield* stepsFor(100)))
  }),
)

contract("a queued send's block timeout restarts whenever the sends before it move", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* Effect.zipRight(Effect.fork(near.send(flood)), settle)
    yield* near.settimeout(1)
    const queued = yield* Effect.fork(failure(near.send("late")))
    yield* elapse(0.9)
    // It reads no more than it must, because a kernel enlarges the buffer of a busy reader.
    const { sent } = yield* near.getstats
    while ((yield* near.getstats).sent === sent) yield* Effect.zipRight(far.read, settle)
    yield* elapse(0.9)
    expect(yield* Fiber.poll(queued)).toEqual(Option.none())
    expect(yield* inTime(Fiber.join(queued))).toMatchObject({ _tag: "Timeout", lastIndex: 0 })
  }),
)
