import { isIP } from "node:net"
import { expect } from "@effect/vitest"
import { Deferred, Effect, Either, Fiber, Layer, Logger, LogLevel, Option } from "effect"
import { nodeNetwork } from "../../src/node/tcp/network.js"
import { echoAtOnce } from "./echoAtOnce.js"
import { makeMaster } from "../../src/tcp/master.js"
import * as Tcp from "../../src/tcp/Tcp.js"
import * as MemoryTcp from "../../src/testing/MemoryTcp.js"
import {
  contract,
  failure,
  hasIpv6,
  inTime,
  LOOPBACK,
  listening,
  pair,
  pattern,
  reset,
  same,
  settle,
  text,
} from "./harness.js"

/** A port that nothing listens on, and that nobody else can be given while the scope is open. */
const deadPort = Effect.gen(function* () {
  const master = yield* Tcp.tcp4
  yield* master.bind(LOOPBACK, 0)
  return (yield* master.getsockname).port
})

contract("a master becomes a server or a client, and each end knows both addresses", () =>
  Effect.gen(function* () {
    for (const [make, address, family] of [
      [Tcp.tcp, LOOPBACK, "inet"],
      [Tcp.tcp4, LOOPBACK, "inet"],
      [Tcp.tcp, "::1", "inet6"],
      [Tcp.tcp6, "::1", "inet6"],
    ] as const) {
      if (family === "inet6" && !hasIpv6) continue
      const master = yield* make
      yield* master.bind(address, 0)
      const place = yield* master.getsockname
      expect(place).toEqual({ address, family, port: expect.toSatisfy((port: number) => port > 0) })
      const server = yield* master.listen(4)
      const client = yield* Effect.flatMap(make, (caller) => caller.connect(address, place.port))
      const accepted = yield* server.accept
      expect(yield* Effect.all([server.getsockname, client.getpeername])).toEqual([place, place])
      expect(yield* accepted.getpeername).toEqual(yield* client.getsockname)
    }
  }),
)

contract("a spent master is an error to use, and closing it leaves its successor alone", () =>
  Effect.gen(function* () {
    const [listener, caller] = yield* Effect.all([Tcp.tcp, Tcp.tcp])
    yield* listener.bind(LOOPBACK, 0)
    const server = yield* listener.listen()
    const { port } = yield* server.getsockname
    const client = yield* caller.connect(LOOPBACK, port)
    expect(yield* failure(caller.connect(LOOPBACK, port))).toMatchObject({ message: "already connected" })
    expect(yield* failure(caller.gettimeout)).toMatchObject({ _tag: "Spent", became: "client" })
    expect(yield* failure(listener.listen())).toMatchObject({ _tag: "Spent", became: "server" })
    yield* Effect.all([caller.close, listener.close])
    expect(yield* caller.getfd).toBe(-1)
    yield* client.send("alive\n")
    expect(yield* text((yield* server.accept).receive())).toBe("alive")
  }),
)

contract("a closed object allows only close and getfd", () =>
  Effect.gen(function* () {
    const master = yield* Tcp.tcp4
    const { server, port } = yield* listening()
    const [client, far] = yield* pair
    yield* far.send("read\nbuffered\n")
    yield* client.receive()
    const calls: Array<Effect.Effect<unknown, Error>> = [
      ...[
        master.bind(LOOPBACK, 0),
        master.listen(),
        master.connect(LOOPBACK, port),
        Effect.scoped(server.accept),
      ],
      ...[
        client.receive(),
        client.read,
        client.send(""),
        client.shutdown(),
        client.getpeername,
        client.getlimits,
      ],
    ]
    for (const socket of [master, server, client]) {
      yield* Effect.all([socket.close, socket.close])
      expect(yield* socket.getfd).toBe(-1)
      calls.push(socket.dirty, socket.getsockname, socket.getstats, socket.gettimeout, socket.setstats(1))
      calls.push(socket.getoption("linger"), socket.setoption("keepalive", true), socket.settimeout(1))
      calls.push(socket.setfd(yield* far.getfd))
    }
    for (const call of calls) expect(yield* failure(call)).toMatchObject({ _tag: "Closed", reason: "local" })
  }),
)

contract("sockets close with their scope, and the address is free again", () =>
  Effect.gen(function* () {
    const { server, port } = yield* Effect.scoped(listening())
    expect(yield* server.getfd).toBe(-1)
    const again = yield* Tcp.bind(LOOPBACK, port)
    yield* Effect.scoped(Effect.flatMap(Tcp.connect(LOOPBACK, port), (client) => client.send("bye")))
    expect(yield* text((yield* again.accept).receive("*a"))).toBe("bye")
  }),
)

contract("closing ends a waiting accept or receive", () =>
  Effect.gen(function* () {
    const { server } = yield* listening()
    const [client] = yield* pair
    const waiting = yield* Effect.forkAll([failure(server.accept), failure(client.receive())])
    yield* settle
    yield* Effect.all([server.close, client.close])
    expect(yield* Fiber.join(waiting)).toMatchObject([{ reason: "local" }, { reason: "local" }])
  }),
)

contract("an interrupted accept loses no connection", () =>
  Effect.gen(function* () {
    const { server, port } = yield* listening()
    yield* Effect.flatMap(Effect.zipLeft(Effect.fork(server.accept), settle), Fiber.interrupt)
    const client = yield* Tcp.connect(LOOPBACK, port)
    expect(yield* (yield* server.accept).getpeername).toEqual(yield* client.getsockname)
  }),
)

contract("an address in use fails at bind, or at listen if the other listened later", () =>
  Effect.gen(function* () {
    const [early, late] = yield* Effect.all([Tcp.tcp, Tcp.tcp])
    const port = yield* deadPort
    yield* early.bind(LOOPBACK, port)
    yield* Tcp.bind(LOOPBACK, port)
    const inUse = { _tag: "AddressInUse", message: "address already in use", address: LOOPBACK, port }
    expect(yield* failure(late.bind(LOOPBACK, port))).toMatchObject(inUse)
    expect(yield* failure(early.listen())).toMatchObject(inUse)
    yield* late.bind(LOOPBACK, 0)
  }),
)

contract("a refused master can try again, from the address that it was bound to", () =>
  Effect.gen(function* () {
    const { server, port } = yield* listening()
    const master = yield* Tcp.tcp
    yield* master.bind(LOOPBACK, 0)
    const local = yield* master.getsockname
    const refused = { _tag: "ConnectionRefused", message: "connection refused" }
    expect(yield* failure(master.connect(LOOPBACK, yield* deadPort))).toMatchObject(refused)
    expect(yield* failure(Tcp.connect(LOOPBACK, yield* deadPort))).toMatchObject(refused)
    yield* master.connect(LOOPBACK, port)
    expect(yield* (yield* server.accept).getpeername).toEqual(local)
  }),
)

contract("bad ports, backlogs and orders of calls are refused", () =>
  Effect.gen(function* () {
    const master = yield* Tcp.tcp
    const calls: Array<Effect.Effect<unknown, Error>> = [
      ...[-1, 65536, 1.5, NaN].map((port) => master.bind(LOOPBACK, port)),
      ...[0, 65536].map((port) => master.connect(LOOPBACK, port)),
      master.listen(),
      Effect.zipRight(master.bind(LOOPBACK, 0), master.listen(-1)),
      master.bind(LOOPBACK, 0),
    ]
    for (const call of calls) expect(yield* failure(call)).toMatchObject({ _tag: "InvalidArgument" })
    expect((yield* master.listen(0))._tag).toBe("Server")
  }),
)

contract("a host must have an address of the socket's family", () =>
  Effect.gen(function* () {
    const { port } = yield* listening("localhost")
    expect((yield* Tcp.connect("localhost", port))._tag).toBe("Client")
    for (const [make, host] of [
      [Tcp.tcp4, "::1"],
      [Tcp.tcp6, LOOPBACK],
      [Tcp.tcp6, "::ffff:127.0.0.1"],
      [Tcp.tcp, ""],
      [Tcp.tcp, "localhost\0"],
    ] as const) {
      expect(yield* failure((yield* make).connect(host, port))).toMatchObject({ _tag: "HostNotFound", host })
    }
  }),
)

const several = ["::1", LOOPBACK]

contract(
  "each address is tried in turn, but only the first with a timeout of 0",
  () =>
    Effect.gen(function* () {
      const { port } = yield* listening()
      const dead = yield* deadPort
      // Keeps these ports ours on the first address too, with nothing listening.
      for (const held of hasIpv6 ? [port, dead] : []) yield* (yield* Tcp.tcp6).bind("::1", held)
      const client = yield* Tcp.connect("several", port)
      expect(yield* client.getpeername).toMatchObject({ address: LOOPBACK })
      const hasty = yield* Tcp.tcp
      yield* hasty.settimeout(0)
      expect(yield* failure(hasty.connect("several", port))).not.toMatchObject({ address: LOOPBACK })
      expect(yield* failure(Tcp.connect("several", dead))).toMatchObject({ address: LOOPBACK, port: dead })
      if (!hasIpv6) return
      yield* Tcp.bind("::1", dead)
      expect(yield* (yield* Tcp.bind("several", dead)).getsockname).toMatchObject({ address: LOOPBACK })
    }),
  {
    NodeTcp: Layer.succeed(Tcp.Tcp, {
      master: (family) => {
        const found = several.map(
          (address) => ({ address, family: isIP(address) === 6 ? "inet6" : "inet" }) as const,
        )
        const resolve: typeof nodeNetwork.resolve = (host, answer) =>
          host === "several"
            ? Effect.sync(() => answer(Either.right(found)))
            : nodeNetwork.resolve(host, answer)
        return makeMaster({ ...nodeNetwork, resolve }, family)
      },
    }),
    MemoryTcp: MemoryTcp.layerWith({ hosts: { several } }),
  },
)

contract("a caller beyond the backlog waits for room, and those never accepted are reset", () =>
  Effect.gen(function* () {
    const { server, port } = yield* listening(LOOPBACK, 2)
    yield* settle
    const first = yield* Tcp.connect(LOOPBACK, port)
    const second = yield* Tcp.connect(LOOPBACK, port)
    yield* Tcp.connect(LOOPBACK, port) // Linux queues one more than the backlog.
    const late = yield* Tcp.tcp
    yield* late.settimeout(1)
    expect(yield* inTime(failure(late.connect(LOOPBACK, port)))).toMatchObject({ _tag: "Timeout" })
    expect(yield* (yield* server.accept).getpeername).toEqual(yield* first.getsockname)
    yield* late.settimeout(null)
    const admitted = yield* late.connect(LOOPBACK, port)
    yield* server.close
    for (const client of [second, admitted]) {
      expect(yield* failure(client.receive())).toMatchObject({ reason: "reset" })
    }
  }),
)

contract("a server in serve takes 100 callers at once, whatever its backlog", () =>
  Effect.gen(function* () {
    const { server, port } = yield* listening(LOOPBACK, 32)
    yield* Effect.fork(server.serve((client) => Effect.ignore(client.send("hello"))))
    const call = Effect.flatMap(Tcp.connect(LOOPBACK, port), (client) => text(client.receive("*a")))
    const answers = yield* Effect.replicateEffect(call, 100, { concurrency: "unbounded" })
    expect(answers).toEqual(Array.from({ length: 100 }, () => "hello"))
  }),
)

contract("a byte sent to a peer that has closed cuts a long reply short, but not a short one", () =>
  Effect.gen(function* () {
    const afterReply = Effect.fnUntraced(function* (size: number) {
      const [near, far] = yield* pair
      yield* far.send(pattern(size))
      yield* Effect.zipRight(far.close, settle)
      yield* Effect.zipRight(near.send("x"), settle)
      return near
    })
    const error = yield* Effect.flip((yield* afterReply(200_000)).receive("*a"))
    expect(error).toMatchObject({ _tag: "Closed", reason: "reset" })
    expect(error.partial.length).toSatisfy((length: number) => length > 0 && length < 200_000)
    expect(same(error.partial, pattern(error.partial.length))).toBe(true)
    expect(same(yield* (yield* afterReply(1000)).receive("*a"), pattern(1000))).toBe(true)
  }),
)

contract("a reset loses the part of a long reply that has not crossed", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* far.send(pattern(200_000))
    yield* Effect.zipRight(reset(far), settle)
    expect((yield* Effect.flip(near.receive("*a"))).partial.length).toBeLessThan(200_000)
  }),
)

contract('after a clean end, "*a" gives nothing each time and read gives none', () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* Effect.zipRight(far.send("all"), far.close)
    expect(yield* Effect.replicateEffect(text(near.receive("*a")), 3)).toEqual(["all", "", ""])
    expect(yield* near.read).toEqual(Option.none())
  }),
)

contract("closing with input unread is a reset, as is a linger of 0 after a shutdown", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    yield* near.send("unread")
    yield* settle
    yield* far.close
    expect(yield* failure(near.receive("*a"))).toMatchObject({ reason: "reset" })
    const [other, peer] = yield* pair
    yield* Effect.all([other.shutdown("send"), reset(other)], { concurrency: 2 })
    expect(yield* failure(Effect.forever(peer.send("x")))).toMatchObject({ reason: "reset" })
  }),
)

contract("serve gives each client a fiber and a scope, and ends them all with itself", () =>
  Effect.gen(function* () {
    const { server, port } = yield* listening()
    const stopped = yield* Deferred.make<void>()
    const handler = Effect.fnUntraced(function* (client: Tcp.Client) {
      const request = yield* text(client.receive())
      if (request === "die") return yield* Effect.dieMessage("asked to")
      if (request === "hang")
        yield* Effect.onInterrupt(Effect.never, () => Deferred.succeed(stopped, undefined))
      yield* client.send(request.toUpperCase())
    }, Effect.ignore)
    const serving = yield* Effect.fork(Logger.withMinimumLogLevel(server.serve(handler), LogLevel.None))
    const ask = (request: string) =>
      Effect.tap(Tcp.connect(LOOPBACK, port), (client) => client.send(`${request}\n`))
    const hung = yield* ask("hang")
    expect(yield* text((yield* ask("die")).receive("*a"))).toBe("")
    expect(yield* text((yield* ask("hello")).receive("*a"))).toBe("HELLO")
    yield* server.close
    expect(yield* failure(Fiber.join(serving))).toMatchObject({ _tag: "Closed" })
    expect(yield* Deferred.isDone(stopped)).toBe(true)
    expect(yield* text(hung.receive("*a"))).toBe("")
  }),
)

contract("60 concurrent connections echo correctly", () => echoAtOnce(60))

contract("a close is noticed wherever a call's fiber yields", () =>
  Effect.gen(function* () {
    for (let padding = 0; padding < 40; padding++) {
      const { server } = yield* listening()
      const [client] = yield* pair
      yield* Effect.all([client.settimeout(60), server.settimeout(60)])
      const calls: Array<readonly [Tcp.Socket, Effect.Effect<unknown, Error>]> = [
        [client, client.receive()],
        [server, Effect.scoped(server.accept)],
      ]
      for (const [socket, call] of calls) {
        let started = false
        const steps = Array.from({ length: padding }, () => Effect.void)
        const padded = steps.reduce(
          (rest, step) => Effect.zipRight(step, rest),
          Effect.suspend(() => ((started = true), call)),
        )
        const waiting = yield* Effect.fork(Effect.withMaxOpsBeforeYield(failure(padded), 40))
        while (!started) yield* Effect.yieldNow()
        yield* socket.close
        expect(yield* Fiber.join(waiting)).toMatchObject({ _tag: "Closed" })
      }
    }
  }),
)
