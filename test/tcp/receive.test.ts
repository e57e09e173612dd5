import { expect } from "@effect/vitest"
import { Chunk, Effect, FastCheck, Fiber, Option, Stream } from "effect"
import * as Limits from "../../src/services/Limits.js"
import {
  bytes,
  contract,
  decode,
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

contract("a line is the default pattern, and loses every CR but those of the prefix", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* far.send("one\r\n\nt\rw\r\ro\r\r\nthree\n")
    expect(yield* text(near.receive())).toBe("one")
    expect(yield* text(near.receive("*l"))).toBe("")
    expect(yield* text(near.receive())).toBe("two")
    expect(yield* text(near.receive("*l", "a\r"))).toBe("a\rthree")
  }),
)

contract("a count includes the prefix", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    expect(yield* text(near.receive(0))).toBe("")
    expect(yield* text(near.receive(2, "abc"))).toBe("abc")
    yield* far.send("1\r\n456")
    expect(yield* text(near.receive(5, bytes("ab")))).toBe("ab1\r\n")
    expect(yield* text(near.receive(3))).toBe("456")
  }),
)

contract("a bad count is refused", () =>
  Effect.gen(function* () {
    const [near] = yield* pair
    for (const count of [-1, 1.5, NaN, Infinity, 2 ** 31]) {
      expect(yield* failure(near.receive(count))).toMatchObject({ _tag: "InvalidArgument" })
    }
    // @ts-expect-error: not a pattern
    expect(yield* failure(near.receive("*x"))).toMatchObject({ message: expect.stringContaining('not "*x"') })
  }),
)

contract("read-all succeeds at a clean end, even an empty one", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* far.send("a\r\nb")
    yield* far.close
    expect(yield* text(near.receive("*a", ">"))).toBe(">a\r\nb")
    expect(yield* text(near.receive("*a"))).toBe("")
    expect(yield* near.read).toEqual(Option.none())
  }),
)

contract("a clean end during a line or a count gives the partial, and consumes it", () =>
  Effect.gen(function* () {
    for (const [wanted, partial] of [
      ["*l", ">ab"],
      [9, ">a\rb"],
    ] as const) {
      const [near, far] = yield* pair
      yield* far.send("a\rb")
      yield* far.close
      const closed = { _tag: "Closed", message: "closed", reason: "end" }
      expect(yield* failure(near.receive(wanted, ">"))).toMatchObject({ ...closed, partial })
      expect(yield* failure(near.receive(wanted))).toMatchObject({ ...closed, partial: "" })
    }
  }),
)

contract("a reset after data is not a clean end, then or later", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* far.send("some")
    yield* reset(far)
    expect(yield* failure(near.receive("*a"))).toMatchObject({
      _tag: "Closed",
      reason: "reset",
      partial: "some",
    })
    expect(yield* failure(near.read)).toMatchObject({ reason: "reset" })
  }),
)

contract("a reset that a send meets first still spoils read-all", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* far.send("some")
    yield* reset(far)
    yield* settle
    expect(yield* failure(near.send("x"))).toMatchObject({ reason: "reset" })
    expect(yield* failure(near.receive("*a"))).toMatchObject({ reason: "reset", partial: "some" })
  }),
)

contract("read gives whatever is available, and unread puts it back", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* far.send("abcdef")
    const chunk = Option.getOrThrow(yield* near.read)
    expect(decode(chunk)).toBe("abcdef")
    yield* near.unread(chunk.subarray(4))
    yield* near.unread(bytes("x"))
    expect(yield* near.getstats).toMatchObject({ received: 3 })
    expect(yield* text(near.receive(3))).toBe("xef")
    expect(decode(chunk)).toBe("abcdef")
  }),
)

contract("an interrupted receive loses no bytes", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    for (const wanted of ["*l", "*a", 100] as const) {
      yield* far.send("a\rb")
      const outcome = yield* inTime(Effect.timeoutOption(near.receive(wanted, "prefix"), "1 second"))
      expect(outcome).toEqual(Option.none())
    }
    expect(yield* text(near.receive(9))).toBe("a\rba\rba\rb")
    expect(yield* near.getstats).toMatchObject({ received: 9 })
  }),
)

contract("concurrent receives each get a whole line", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    const readers = yield* Effect.fork(
      Effect.all(
        [1, 2, 3].map(() => text(near.receive())),
        { concurrency: 3 },
      ),
    )
    yield* settle
    yield* far.send("a\nb\nc\n")
    expect((yield* Fiber.join(readers)).toSorted()).toEqual(["a", "b", "c"])
  }),
)

contract("dirty is about the socket's own buffer", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* far.send("a\nb")
    yield* settle
    expect(yield* near.dirty).toBe(false)
    yield* near.receive()
    expect(yield* near.dirty).toBe(true)
    yield* near.receive(1)
    expect(yield* near.dirty).toBe(false)
  }),
)

contract("a line may reach its limit but not pass it", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* near.setlimits({ line: 4 })
    yield* far.send("abcd\r\nabcdef\nxyz\n\r\r\r\r\r\r")
    expect(yield* text(near.receive())).toBe("abcd")
    expect(yield* failure(near.receive())).toMatchObject({
      _tag: "TooLong",
      message: "line longer than 4 bytes",
      partial: "abcd",
    })
    expect(yield* text(near.receive())).toBe("ef")
    expect(yield* failure(near.receive("*l", "12"))).toMatchObject({ _tag: "TooLong", partial: "12xy" })
    expect(yield* text(near.receive())).toBe("z")
    expect(yield* failure(near.receive())).toMatchObject({ _tag: "TooLong", partial: "" })
  }),
)

contract("the limits start from Limits, and stop an endless peer", () =>
  Effect.gen(function* () {
    const [near, far] = yield* Effect.provide(pair, Limits.layer({ inputSize: 100_000 }))
    expect(yield* near.getlimits).toEqual({ line: 100_000, all: 100_000 })
    expect(yield* failure(near.setlimits({ all: -1 }))).toMatchObject({ _tag: "InvalidArgument" })
    yield* Effect.fork(Effect.forever(far.send("x".repeat(8192))))
    for (const wanted of ["*a", "*l"] as const) {
      const error = yield* Effect.flip(near.receive(wanted))
      expect([error._tag, error.partial.length]).toEqual(["TooLong", 100_000])
    }
    expect(yield* failure(Stream.runDrain(near.lines))).toMatchObject({ _tag: "TooLong" })
  }),
)

contract("a flood stays outside a reader that has stalled", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* Effect.fork(far.send(new Uint8Array(FLOOD)))
    yield* near.receive(1)
    yield* Effect.repeatN(settle, 20)
    expect((yield* far.getstats).sent).toBeLessThan(FLOOD)
    expect(Option.getOrThrow(yield* near.read).length).toBeLessThan(2 ** 20)
  }),
)

contract("what a receive gave is never changed by later ones", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    const data = pattern(3_000_000)
    yield* Effect.fork(Effect.zipRight(far.send(data), far.close))
    const pieces = yield* Effect.forEach([1, 4095, 70_000, 1_000_000, 7], (count) => near.receive(count))
    expect(same(Buffer.concat([...pieces, yield* near.receive("*a")]), data)).toBe(true)
  }),
)

contract("lines are the same however the bytes are cut", () =>
  Effect.gen(function* () {
    const piece = FastCheck.array(
      FastCheck.constantFrom("\n", "\r", "\r\n", "\t", "é", "abcde", "x".repeat(3000)),
    )
    const cases = FastCheck.sample(FastCheck.array(piece), { seed: 4, numRuns: 40 })
    for (const [index, pieces] of cases.entries()) {
      const [near, far] = yield* pair
      const sent = [...pieces.map((parts) => parts.join("")), "\n"]
      const expected = sent.join("").replaceAll("\r", "").split("\n").slice(0, -1)
      const sending = Effect.forEach(sent, (part) => Effect.zipRight(far.send(part), settle))
      yield* Effect.fork(Effect.zipRight(sending, far.close))
      const lines =
        index % 2 === 0
          ? Chunk.toArray(yield* Stream.runCollect(near.lines))
          : yield* Effect.forEach(expected, () => near.receive())
      expect(lines.map(decode)).toEqual(expected)
    }
  }),
)

contract("a waiting receive gets the bytes that another one read ahead", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    const waiting = yield* Effect.fork(text(near.receive()))
    yield* Effect.zipRight(settle, near.settimeout(0))
    yield* far.send("same\nsame\n")
    const line = yield* Effect.eventually(text(near.receive()))
    expect([line, yield* Fiber.join(waiting)]).toEqual(["same", "same"])
  }),
)

contract("the memory behind a result holds nothing but what was received", () =>
  Effect.gen(function* () {
    for (let round = 0; round < 20; round++) {
      const [near, far] = yield* pair
      yield* far.send("x")
      const { buffer } = yield* near.receive(1)
      expect(new Uint8Array(buffer, 1).some((byte) => byte !== 0)).toBe(false)
    }
  }),
)

contract("a client lets go of the buffer that a large receive needed", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    const size = 2 ** 20 + 1
    yield* Effect.fork(Effect.zipRight(far.send(new Uint8Array(size)), far.send("ok\n")))
    expect((yield* near.receive(size)).length).toBe(size)
    const reply = yield* near.receive()
    expect([decode(reply), reply.buffer.byteLength <= 256 * 1024]).toEqual(["ok", true])
  }),
)
