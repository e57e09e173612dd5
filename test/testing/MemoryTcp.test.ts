// What only the in-memory network can show. The contract that it shares with NodeTcp is in test/tcp.
import { expect, it } from "@effect/vitest"
import { Effect, Fiber, Option, type Scope, TestClock } from "effect"
import * as Tcp from "../../src/tcp/Tcp.js"
import * as MemoryTcp from "../../src/testing/MemoryTcp.js"
import { failure, LOOPBACK, pair, settle } from "../tcp/harness.js"

const layer = MemoryTcp.layerWith({
  hosts: { service: ["10.0.0.1", "10.0.0.2"] },
  unresponsive: ["10.0.0.1"],
  bufferSize: 4,
})

const test = (name: string, body: () => Effect.Effect<unknown, unknown, Tcp.Tcp | Scope.Scope>) =>
  it.scoped(name, () => Effect.provide(body(), layer))

test("* is every interface of the socket's family", () =>
  Effect.gen(function* () {
    expect(yield* (yield* Tcp.bind("*", 80)).getsockname).toEqual({
      address: "0.0.0.0",
      port: 80,
      family: "inet",
    })
    yield* Tcp.connect("10.9.9.9", 80)
    expect(yield* failure(Tcp.bind(LOOPBACK, 80))).toMatchObject({ _tag: "AddressInUse" })
    for (const [v6only, port, outcome] of [
      [true, 81, "Left"],
      [false, 82, "Right"],
    ] as const) {
      const master = yield* Tcp.tcp6
      yield* master.setoption("ipv6-v6only", v6only)
      yield* master.bind("*", port)
      expect(yield* (yield* master.listen()).getsockname).toMatchObject({ address: "::" })
      yield* Tcp.connect("::1", port)
      expect((yield* Effect.either(Tcp.connect(LOOPBACK, port)))._tag).toBe(outcome)
    }
  }))

test("a block timeout moves on to the next address, and a total timeout does not", () =>
  Effect.gen(function* () {
    yield* Tcp.bind("10.0.0.2", 80)
    for (const [mode, outcome] of [
      ["b", { right: { _tag: "Client" } }],
      ["t", { left: { _tag: "Timeout" } }],
    ] as const) {
      const master = yield* Tcp.tcp
      yield* master.settimeout(5, mode)
      const connecting = yield* Effect.fork(Effect.either(master.connect("service", 80)))
      yield* TestClock.adjust("4 seconds")
      expect(yield* Fiber.poll(connecting)).toEqual(Option.none())
      yield* TestClock.adjust("1 second")
      expect(yield* Fiber.join(connecting)).toMatchObject(outcome)
    }
  }))

test("closing a master ends its connect", () =>
  Effect.gen(function* () {
    const master = yield* Tcp.tcp
    const connecting = yield* Effect.fork(failure(master.connect("service", 80)))
    yield* Effect.zipRight(settle, master.close)
    expect(yield* Fiber.join(connecting)).toMatchObject({ _tag: "Closed" })
  }))

test("a connection holds bufferSize bytes, and a send's block timeout restarts as they are read", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* near.settimeout(1)
    const sending = yield* Effect.fork(failure(near.send("x".repeat(20))))
    yield* Effect.repeatN(Effect.zipRight(TestClock.adjust("900 millis"), far.read), 1)
    yield* TestClock.adjust("1 second")
    expect(yield* Fiber.join(sending)).toMatchObject({ _tag: "Timeout", lastIndex: 12 })
  }))

test("unknown names are not found, and each layer is a network of its own", () =>
  Effect.gen(function* () {
    for (const host of ["nowhere", "constructor", "1.2.3.256"]) {
      expect(yield* failure(Tcp.connect(host, 80))).toMatchObject({ message: `host "${host}" not found` })
    }
    yield* Tcp.bind(LOOPBACK, 80)
    const elsewhere = Effect.provide(Tcp.connect(LOOPBACK, 80), MemoryTcp.layer)
    expect(yield* failure(elsewhere)).toMatchObject({ _tag: "ConnectionRefused" })
  }))
