import { expect } from "@effect/vitest"
import { Effect, Fiber, Option } from "effect"
import * as Tcp from "../../src/tcp/Tcp.js"
import {
  contract,
  elapse,
  FLOOD,
  failure,
  hasIpv6,
  LOOPBACK,
  listening,
  pair,
  settle,
  text,
} from "./harness.js"

contract("options start off, but for reuseaddr, and ipv6-v6only on tcp6", () =>
  Effect.gen(function* () {
    const [client] = yield* pair
    for (const name of ["keepalive", "tcp-nodelay", "ipv6-v6only"] as const) {
      expect(yield* client.getoption(name)).toBe(false)
    }
    expect(yield* client.getoption("linger")).toEqual({ on: false, timeout: 0 })
    expect(yield* client.getoption("reuseaddr")).toBe(true)
    expect(yield* (yield* Tcp.tcp6).getoption("ipv6-v6only")).toBe(true)
  }),
)

contract("what cannot be set says so", () =>
  Effect.gen(function* () {
    const [client] = yield* pair
    yield* client.setoption("reuseaddr", true)
    expect(yield* failure(client.setoption("reuseaddr", false))).toMatchObject({ _tag: "Unsupported" })
    for (const call of [
      client.setoption("ipv6-v6only", true),
      client.setoption("linger", { on: true, timeout: -1 }),
      // @ts-expect-error: not a boolean
      client.setoption("keepalive", 1),
      // @ts-expect-error: not an option
      client.setoption("broadcast", true),
      client.setstats(NaN),
    ]) {
      expect(yield* failure(call)).toMatchObject({ _tag: "InvalidArgument" })
    }
  }),
)

contract("an argument that the types forbid is refused, and spoils nothing", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    const circular: Record<string, unknown> = {}
    circular.on = circular
    const calls: ReadonlyArray<Effect.Effect<unknown, Error>> = [
      // @ts-expect-error: not a view
      near.send(new ArrayBuffer(4)),
      // @ts-expect-error: not bytes
      near.send(new Uint16Array(4)),
      // @ts-expect-error: no data
      near.send(undefined),
      // @ts-expect-error: not a prefix
      near.receive("*l", null),
      // @ts-expect-error: not an option
      near.getoption("nodelay"),
      // @ts-expect-error: not a linger
      near.setoption("linger", circular),
      // @ts-expect-error: not a number
      near.setoption("linger", { on: true, timeout: "0" }),
      // @ts-expect-error: which limit?
      near.setlimits(80),
      // @ts-expect-error: not a host
      (yield* Tcp.tcp).connect([LOOPBACK], 1),
    ]
    for (const call of calls) expect(yield* failure(call)).toMatchObject({ _tag: "InvalidArgument" })
    yield* far.send("all")
    yield* far.close
    expect(yield* text(near.receive("*a"))).toBe("all")
  }),
)

contract("a setting cannot be changed through what reports it", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    Reflect.set(yield* near.getoption("linger"), "on", true)
    Reflect.set(yield* near.gettimeout, "block", 1)
    Reflect.set(yield* near.getlimits, "line", 1)
    expect((yield* far.getoption("linger")).on).toBe(false)
    expect((yield* near.gettimeout).block).toBe(-1)
    expect((yield* near.getlimits).line).toBe(2 ** 30)
  }),
)

contract("a negative timeout is none, even as text", () =>
  Effect.gen(function* () {
    const master = yield* Tcp.tcp
    yield* master.settimeout("-5 seconds")
    yield* master.settimeout("0 seconds", "t")
    expect(yield* master.gettimeout).toEqual({ block: -1, total: 0 })
  }),
)

contract("a master passes on everything; a server passes on options but not timeouts", () =>
  Effect.gen(function* () {
    const master = yield* Tcp.tcp
    yield* Effect.all([master.setoption("keepalive", true), master.settimeout(9), master.setstats(1, 2)])
    yield* master.bind(LOOPBACK, 0)
    const server = yield* master.listen()
    expect(yield* server.gettimeout).toEqual({ block: 9, total: -1 })
    expect(yield* server.getstats).toEqual({ received: 1, sent: 2, age: 0 })
    yield* server.setoption("tcp-nodelay", true)
    yield* Tcp.connect(LOOPBACK, (yield* server.getsockname).port)
    const accepted = yield* server.accept
    expect(yield* Effect.all([accepted.getoption("keepalive"), accepted.getoption("tcp-nodelay")])).toEqual([
      true,
      true,
    ])
    expect(yield* accepted.gettimeout).toEqual({ block: -1, total: -1 })
    yield* accepted.setoption("keepalive", false)
    expect(yield* Effect.all([accepted.getoption("keepalive"), server.getoption("keepalive")])).toEqual([
      false,
      true,
    ])
  }),
)

contract("with ipv6-v6only off, an IPv6 socket carries IPv4", () =>
  Effect.gen(function* () {
    const master = yield* Tcp.tcp6
    const mapped = "::ffff:127.0.0.1"
    expect(yield* failure(master.bind(mapped, 0))).toMatchObject({ _tag: "HostNotFound" })
    if (!hasIpv6) return
    yield* master.setoption("ipv6-v6only", false)
    yield* master.bind(mapped, 0)
    const server = yield* master.listen()
    yield* Tcp.connect(LOOPBACK, (yield* server.getsockname).port)
    expect(yield* (yield* server.accept).getpeername).toMatchObject({ address: mapped, family: "inet6" })
  }),
)

contract("a positive linger lets a send finish, for as long as its timeout", () =>
  Effect.gen(function* () {
    for (const peerReads of [true, false]) {
      const [near, far] = yield* pair
      yield* near.setoption("linger", { on: true, timeout: 5 })
      const sending = yield* Effect.fork(Effect.either(near.send(new Uint8Array(FLOOD))))
      const closing = yield* Effect.zipRight(settle, Effect.fork(near.close))
      yield* elapse(4)
      expect(yield* Fiber.poll(closing)).toEqual(Option.none())
      expect(yield* failure(near.send("late"))).toMatchObject({ reason: "local" })
      if (!peerReads) yield* elapse(1)
      const { length } = yield* far.receive("*a")
      yield* Fiber.join(closing)
      expect(yield* Fiber.join(sending)).toMatchObject(
        peerReads ? { right: FLOOD } : { left: { reason: "local", lastIndex: length } },
      )
    }
  }),
)

contract("stats count consumed bytes with their line ends, and age by the clock", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* far.send("ab\r\nunconsumed")
    yield* near.receive("*l", "prefix")
    yield* near.send("hello", 2, 3)
    yield* elapse(3)
    expect(yield* near.getstats).toEqual({ received: 4, sent: 2, age: 3 })
    yield* near.setstats(100)
    yield* near.setstats(undefined, undefined, 10)
    yield* near.receive(1)
    yield* elapse(1)
    expect(yield* near.getstats).toEqual({ received: 101, sent: 2, age: 11 })
  }),
)

contract("setfd hands a connection over, and changes nothing else", () =>
  Effect.gen(function* () {
    const [giver, giversPeer] = yield* pair
    const [taker, takersPeer] = yield* pair
    const [given, old] = yield* Effect.all([giver.getfd, taker.getfd])
    yield* takersPeer.send("x\nbuffered ")
    yield* taker.receive()
    const waiting = yield* Effect.fork(text(taker.receive()))
    yield* settle
    yield* giver.setfd(-1)
    expect(yield* failure(giver.send("x"))).toMatchObject({ _tag: "Closed" })
    yield* giver.close
    yield* taker.setfd(given)
    expect(yield* taker.getfd).toBe(given)
    expect(yield* taker.getpeername).toEqual(yield* giversPeer.getsockname)
    yield* giversPeer.send("new\n")
    expect(yield* Fiber.join(waiting)).toBe("buffered new")
    yield* taker.setfd(old)
    yield* taker.send("still open\n")
    expect(yield* text(takersPeer.receive())).toBe("still open")
  }),
)

contract("a replaced descriptor closes with the scope, unless another socket has taken it", () =>
  Effect.gen(function* () {
    const { server, port } = yield* listening()
    const heir = yield* Tcp.tcp
    const letGo = Effect.flatMap(Tcp.connect(LOOPBACK, port), (client) =>
      Effect.zipLeft(client.getfd, client.setfd(-1)),
    )
    yield* Effect.scoped(letGo)
    expect(yield* text((yield* server.accept).receive("*a"))).toBe("")
    yield* Effect.scoped(Effect.flatMap(letGo, heir.setfd))
    const accepted = yield* server.accept
    yield* (yield* heir.connect(LOOPBACK, port)).send("inherited\n")
    expect(yield* text(accepted.receive())).toBe("inherited")
  }),
)

contract("setfd moves a server, and refuses a descriptor of the wrong kind", () =>
  Effect.gen(function* () {
    const { server } = yield* listening()
    const [client] = yield* pair
    const master = yield* Tcp.tcp
    expect(yield* master.getfd).toBe(-1)
    yield* master.bind(LOOPBACK, 0)
    for (const call of [
      client.setfd(yield* master.getfd),
      server.setfd(yield* client.getfd),
      client.setfd(999_999),
      client.setfd(-2),
    ]) {
      expect(yield* failure(call)).toMatchObject({ _tag: "InvalidArgument" })
    }
    yield* server.setfd(yield* master.getfd)
    const caller = yield* Tcp.connect(LOOPBACK, (yield* master.getsockname).port)
    expect(yield* (yield* server.accept).getpeername).toEqual(yield* caller.getsockname)
  }),
)
