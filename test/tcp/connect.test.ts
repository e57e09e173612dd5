// `Tcp.connect`'s options, the spelling of addresses, and a resolver that does not answer.
import { expect } from "@effect/vitest"
import { Effect, Fiber, Layer, Option } from "effect"
import { nodeNetwork } from "../../src/node/tcp/network.js"
import { makeMaster } from "../../src/tcp/master.js"
import type { Network } from "../../src/tcp/network.js"
import * as Tcp from "../../src/tcp/Tcp.js"
import { makeMemoryNetwork } from "../../src/testing/tcp/memoryNetwork.js"
import { contract, elapse, failure, hasIpv6, inTime, LOOPBACK, listening, settle } from "./harness.js"

const neverResolving = (network: Network) =>
  Layer.succeed(Tcp.Tcp, {
    master: (family) => makeMaster({ ...network, resolve: () => Effect.void }, family),
  })

const silentResolvers = {
  NodeTcp: neverResolving(nodeNetwork),
  MemoryTcp: neverResolving(makeMemoryNetwork({ hosts: {}, unresponsive: [], bufferSize: 1 })),
}

contract(
  "close ends a connect or a bind that is still looking up its name, and those that wait behind it",
  () =>
    Effect.gen(function* () {
      const master = yield* Tcp.tcp
      const calls = [failure(master.connect("localhost", 1)), failure(master.bind("localhost", 0))]
      const waiting = yield* Effect.forEach(calls, Effect.fork)
      yield* Effect.zipRight(settle, master.close)
      expect(yield* Fiber.joinAll(waiting)).toMatchObject([{ _tag: "Closed" }, { _tag: "Closed" }])
    }),
  silentResolvers,
)

contract(
  "connect's timeout covers the look-up",
  () =>
    Effect.gen(function* () {
      const connecting = yield* Effect.fork(failure(Tcp.connect("localhost", 1, { timeout: 2 })))
      yield* elapse(1.9)
      expect(yield* Fiber.poll(connecting)).toEqual(Option.none())
      yield* elapse(0.1)
      expect(yield* Fiber.join(connecting)).toMatchObject({ _tag: "Timeout" })
    }),
  silentResolvers,
)

contract("connect times out at a server whose queue is full", () =>
  Effect.gen(function* () {
    const { port } = yield* listening(LOOPBACK, 1)
    yield* Effect.zipRight(settle, Effect.replicateEffect(Tcp.connect(LOOPBACK, port), 2))
    const late = Tcp.connect(LOOPBACK, port, { timeout: "1 second" })
    expect(yield* inTime(failure(late))).toMatchObject({ _tag: "Timeout" })
  }),
)

contract("connect sets options, refuses bad ones, and leaves the client without timeouts", () =>
  Effect.gen(function* () {
    const { port } = yield* listening()
    const client = yield* Tcp.connect(LOOPBACK, port, {
      timeout: 5,
      "tcp-nodelay": true,
      keepalive: undefined,
    })
    const settings = [
      client.getoption("tcp-nodelay"),
      client.getoption("keepalive"),
      client.gettimeout,
    ] as const
    expect(yield* Effect.all(settings)).toEqual([true, false, { block: -1, total: -1 }])
    const misspelt = { timeout: 1, nodelay: true }
    for (const [options, _tag] of [
      [{ timeout: NaN }, "InvalidArgument"],
      [misspelt, "InvalidArgument"],
      [{ reuseaddr: false }, "Unsupported"],
    ] as const)
      expect(yield* failure(Tcp.connect(LOOPBACK, port, options))).toMatchObject({ _tag })
  }),
)

if (hasIpv6)
  contract("every spelling of an IPv6 address is the same address", () =>
    Effect.gen(function* () {
      const { server, port } = yield* listening("0:0:0:0:0:0:0:1")
      expect(yield* server.getsockname).toMatchObject({ address: "::1" })
      for (const spelling of ["::1", "0000::0001", "::0.0.0.1"])
        expect(yield* (yield* Tcp.connect(spelling, port)).getpeername).toMatchObject({ address: "::1" })
      expect(yield* failure(Tcp.bind("0::1", port))).toMatchObject({ _tag: "AddressInUse" })
      const mapped = yield* Tcp.connect("0::FFFF:7f00:1", (yield* listening()).port)
      expect(yield* mapped.getpeername).toMatchObject({ address: "::ffff:127.0.0.1" })
    }),
  )
