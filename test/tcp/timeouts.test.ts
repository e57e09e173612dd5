import { expect } from "@effect/vitest"
import { Clock, Duration, Effect, Fiber, Option, TestClock } from "effect"
import * as Tcp from "../../src/tcp/Tcp.js"
import {
  contract,
  elapse,
  FLOOD,
  failure,
  inTime,
  LOOPBACK,
  listening,
  pair,
  settle,
  text,
} from "./harness.js"

contract("timeouts start as none, and take seconds or a duration", () =>
  Effect.gen(function* () {
    const master = yield* Tcp.tcp
    expect(yield* master.gettimeout).toEqual({ block: -1, total: -1 })
    yield* master.settimeout(1.5)
    yield* master.settimeout("250 millis", "t")
    expect(yield* master.gettimeout).toEqual({ block: 1.5, total: 0.25 })
    for (const none of [null, undefined, -7, Infinity, Duration.infinity]) {
      yield* master.settimeout(Duration.minutes(1), "b")
      yield* master.settimeout(none)
      expect(yield* master.gettimeout).toEqual({ block: -1, total: 0.25 })
    }
    expect(yield* failure(master.settimeout(NaN))).toMatchObject({ _tag: "InvalidArgument" })
    // @ts-expect-error: not a mode
    expect(yield* failure(master.settimeout(1, "x"))).toMatchObject({ _tag: "InvalidArgument" })
  }),
)

contract("a receive times out when it is due, with a partial that it has consumed", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* near.settimeout(2)
    yield* far.send("a\rb")
    const receiving = yield* Effect.fork(failure(near.receive("*l", "\r>")))
    yield* elapse(1.999)
    expect(yield* Fiber.poll(receiving)).toEqual(Option.none())
    yield* elapse(0.001)
    expect(yield* Fiber.join(receiving)).toMatchObject({
      _tag: "Timeout",
      message: "timeout",
      partial: "\r>ab",
    })
    yield* far.send("c\n")
    expect(yield* text(near.receive())).toBe("c")
  }),
)

const drip = (client: Tcp.Client) =>
  Effect.forEach("abcde\n", (character) => Effect.zipRight(elapse(0.75), client.send(character)))

contract("the block timeout starts again with each byte", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* near.settimeout(1)
    const receiving = yield* Effect.fork(text(near.receive()))
    yield* drip(far)
    expect(yield* Fiber.join(receiving)).toBe("abcde")
  }),
)

contract("the total timeout does not", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* near.settimeout(1)
    yield* near.settimeout(2, "t")
    const receiving = yield* Effect.fork(failure(near.receive()))
    yield* drip(far)
    expect(yield* Fiber.join(receiving)).toMatchObject({ _tag: "Timeout", partial: "ab" })
  }),
)

contract("the total timeout stops a send to a slow reader", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* near.settimeout(3, "t")
    yield* Effect.fork(Effect.forever(Effect.zipRight(far.receive(100_000), Effect.sleep("1 second"))))
    expect(yield* inTime(failure(near.send(new Uint8Array(FLOOD))))).toMatchObject({ _tag: "Timeout" })
  }),
)

contract("a send that waits behind another has its own timeout", () =>
  Effect.gen(function* () {
    const [near] = yield* pair
    yield* Effect.fork(near.send(new Uint8Array(FLOOD)))
    yield* settle
    yield* near.settimeout(1)
    expect(yield* inTime(failure(near.send("late", 2)))).toMatchObject({ _tag: "Timeout", lastIndex: 1 })
  }),
)

contract("a timeout of 0 gives what is ready", () =>
  Effect.gen(function* () {
    for (const mode of ["b", "t"] as const) {
      const [near, far] = yield* pair
      yield* near.settimeout(0, mode)
      for (let round = 0; round < 100; round++) {
        expect(yield* failure(near.receive())).toMatchObject({ _tag: "Timeout", partial: "" })
        yield* far.setoption("tcp-nodelay", true)
        yield* far.send("ready\npart")
        yield* settle
        expect(yield* text(near.receive())).toBe("ready")
        expect(yield* failure(near.receive("*a"))).toMatchObject({ _tag: "Timeout", partial: "part" })
      }
    }
  }),
)

contract("accept times out, and the server carries on", () =>
  Effect.gen(function* () {
    const { server, port } = yield* listening()
    yield* server.settimeout(5)
    expect(yield* inTime(failure(server.accept))).toMatchObject({ _tag: "Timeout" })
    yield* server.settimeout(0)
    expect(yield* failure(server.accept)).toMatchObject({ _tag: "Timeout" })
    yield* Tcp.connect(LOOPBACK, port)
    expect((yield* server.accept)._tag).toBe("Client")
  }),
)

contract("no alarm outlives its call", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* near.settimeout(60)
    let alarms = 0
    const sleep = () =>
      Effect.acquireUseRelease(
        Effect.sync(() => alarms++),
        () => Effect.never,
        () => Effect.sync(() => alarms--),
      )
    const clock = Object.assign(Clock.make(), { sleep })
    for (const end of [() => far.send("\n"), Fiber.interrupt, () => near.close]) {
      const receiving = yield* Effect.fork(Effect.withClock(near.receive(), clock))
      yield* settle
      expect(alarms).toBe(1)
      yield* end(receiving)
      yield* Fiber.await(receiving)
      yield* settle
      expect(alarms).toBe(0)
    }
  }),
)

contract("timed receives that have ended leave no sleep in TestClock", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* near.settimeout(60)
    const before = (yield* TestClock.sleeps()).length
    for (let round = 0; round < 5; round++) {
      const receiving = yield* Effect.zipLeft(Effect.fork(near.receive()), settle)
      expect(yield* TestClock.sleeps()).toHaveLength(before + 1)
      yield* round % 2 === 0
        ? Effect.zipRight(far.send("\n"), Fiber.await(receiving))
        : Fiber.interrupt(receiving)
      yield* settle
    }
    expect(yield* TestClock.sleeps()).toHaveLength(before)
  }),
)

contract("neither an endless dialogue nor endless connecting keeps a timer from firing", () =>
  Effect.gen(function* () {
    const timer = Effect.async<void>((resume) => void setTimeout(() => resume(Effect.void), 1))
    const [near, far] = yield* pair
    const dialogue = Effect.all([near.send("ping\n"), far.receive(), far.send("pong\n"), near.receive()])
    for (const round of [Effect.asVoid(dialogue), Effect.asVoid(Effect.scoped(pair))]) {
      let hasFired = false
      yield* Effect.fork(Effect.map(timer, () => (hasFired = true)))
      // A loop that starved the timer would starve the test's timeout too, so it is bounded.
      for (let rounds = 0; rounds < 20_000 && !hasFired; rounds++) yield* round
      expect(hasFired).toBe(true)
    }
  }),
)
