// What a peer can cost a server, before and after its handshake. Timeouts run on the test clock.
import * as Tls from "node:tls"
import { describe, expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Redacted from "effect/Redacted"
import * as Scope from "effect/Scope"
import * as TestClock from "effect/TestClock"
import { encodeFrame } from "../../../src/node/cluster/frames.js"
import { SILENT_SECONDS } from "../../../src/node/cluster/link.js"
import { connect, HANDSHAKE_SECONDS, MAX_CLIENTS, MAX_HANDSHAKES } from "../../../src/node/cluster/tls.js"
import type { Address } from "../../../src/node/NodeParallel.js"
import * as Code from "../../../src/code/Code.js"
import * as Limits from "../../../src/services/Limits.js"
import * as Tree from "../../../src/tree/Tree.js"
import { endless } from "../../machine/programs.js"
import { keptLog, kindOf, nextTurn, requestsFor, until } from "../../parallel/support.js"
import { repeated } from "../../support/trees.js"
import { key, plainPeer, poolOf, startServer } from "./peers.js"

/** A server whose warnings are kept, without the peers' ports. */
const loggedServer = Effect.gen(function* () {
  const log = keptLog()
  const address = yield* Effect.provide(startServer(), log.layer)
  const warnings = () => log.messages.map((message) => message.replace(/127\.0\.0\.1:\d+/, "PEER"))
  return { address, warnings }
})

const reverse = requestsFor("reverse", Code.reverse)
const spin = requestsFor("spin", endless.iteration)

const stillServes = (address: Address) =>
  Effect.gen(function* () {
    const { exchange } = (yield* poolOf([address])).workers[0]!
    yield* exchange(reverse.load)
    expect(yield* kindOf(exchange, reverse.apply(Tree.unit))).toBe("Done")
  })

const frameOf = (message: unknown) => Buffer.concat(encodeFrame(message))

describe("before the handshake", () => {
  it.scoped("bytes that claim a huge message are refused undecoded", () =>
    Effect.gen(function* () {
      const { address, warnings } = yield* loggedServer
      const peer = yield* plainPeer(address)
      // Three of MessagePack's headers for an array of 33 million items.
      peer.write(Buffer.from("dd01ffffff".repeat(3), "hex"))
      yield* until(() => peer.closed && warnings().length > 0)
      expect(warnings()).toEqual([
        "refused PEER; it speaks another protocol, or an unencrypted version of this one",
      ])
      yield* stillServes(address)
    }),
  )

  it.scoped("a wrong secret and another version are named", () =>
    Effect.gen(function* () {
      const { address, warnings } = yield* loggedServer
      yield* Effect.flip(connect(address, Redacted.make(Buffer.alloc(32))))
      yield* until(() => warnings().length === 1)
      const pskCallback = () => ({ psk: Redacted.value(key), identity: "avram-effect" })
      const ciphers = "TLS_AES_128_GCM_SHA256"
      Tls.connect({ ...address, pskCallback, ciphers, ALPNProtocols: ["avram-effect/3"] }).on(
        "error",
        () => {},
      )
      yield* until(() => warnings().length === 2)
      expect(warnings()).toEqual([
        "refused PEER; it has a different secret",
        "refused PEER; it speaks another version of the protocol than avram-effect/2",
      ])
    }),
  )

  it.scoped(
    "silent peers are bounded in number and in time, keep no client out, and cause few warnings",
    () =>
      Effect.gen(function* () {
        const { address, warnings } = yield* loggedServer
        const peers = yield* Effect.replicateEffect(plainPeer(address), MAX_HANDSHAKES + 6)
        const open = () => peers.filter(({ closed }) => !closed).length
        yield* until(() => open() === MAX_HANDSHAKES)
        yield* Effect.scoped(stillServes(address))
        yield* TestClock.adjust(1000 * HANDSHAKE_SECONDS)
        yield* until(() => open() === 0)
        expect(warnings()).toHaveLength(10)
        yield* TestClock.adjust("1 minute")
        expect(warnings().slice(10)).toEqual([`${peers.length - 10} more warnings were left out`])
      }),
  )
})

describe("after the handshake", () => {
  const lengths = (json: number, attachment: number) =>
    Buffer.from(Uint32Array.of(json, attachment).buffer).swap32()

  it.scoped.each([
    ["too much JSON", lengths(2 ** 20, 0), "it sent a message that is too large"],
    ["too large an attachment", lengths(2, 2 ** 32 - 1), "it sent a message that is too large"],
    ["no JSON", Buffer.concat([lengths(1, 0), Buffer.from("{")]), "it sent a malformed message"],
    ["no request", frameOf({ _tag: "Interrupt", requestId: "x" }), "it sent a malformed message"],
  ] as const)("a frame with %s ends the connection", ([, bytes, why]) =>
    Effect.gen(function* () {
      const { address, warnings } = yield* loggedServer
      const peer = (yield* connect(address, key)).resume()
      peer.write(bytes)
      yield* until(() => peer.closed && warnings().length > 0)
      expect(warnings()).toEqual([`dropped PEER; ${why}`])
    }),
  )

  it.scoped("a peer that never reads is dropped, and does not keep the server from closing", () =>
    Effect.gen(function* () {
      const scope = yield* Scope.make()
      const limits = Limits.layer({ memory: 1 << 24 })
      const { address, warnings } = yield* loggedServer.pipe(Effect.provide(limits), Scope.extend(scope))
      const [peer, other] = [yield* connect(address, key), yield* connect(address, key)]
      // The answer to an unknown request repeats its tag.
      const request = frameOf({ _tag: "Request", id: "1", tag: "x".repeat(60_000), payload: null })
      const requests = Buffer.concat(Array(20).fill(request))
      yield* until(() => (peer.writableNeedDrain || peer.write(requests), warnings().length > 0))
      expect(warnings()).toEqual(["dropped PEER; it does not read what it is sent"])
      yield* Scope.close(scope, Exit.void)
      yield* until(() => other.resume().closed)
    }),
  )

  it.scoped("a silent peer is dropped", () =>
    Effect.gen(function* () {
      const { address, warnings } = yield* loggedServer
      const peer = (yield* connect(address, key)).resume()
      yield* Effect.repeat(Effect.zipRight(TestClock.adjust("1 second"), nextTurn), {
        until: () => peer.closed,
      })
      expect(warnings()).toEqual([`dropped PEER; it was silent for ${SILENT_SECONDS} seconds`])
    }),
  )

  it.scoped("clients are bounded in number", () =>
    Effect.gen(function* () {
      const { address, warnings } = yield* loggedServer
      yield* Effect.replicateEffect(connect(address, key), MAX_CLIENTS + 1)
      yield* until(() => warnings().length > 0)
      expect(warnings()).toEqual([`refused PEER; there are ${MAX_CLIENTS} clients already`])
    }),
  )

  it.scoped("a thread takes four blocks at once, and they end with their connection", () =>
    Effect.gen(function* () {
      const { address, warnings } = yield* loggedServer
      const connection = yield* Scope.make()
      const greedy = (yield* Scope.extend(poolOf([address]), connection)).workers[0]!
      yield* greedy.exchange(spin.load)
      const blocks = yield* Effect.replicateEffect(Effect.fork(greedy.exchange(spin.apply(Tree.unit))), 5)
      yield* until(() => blocks.some((fiber) => fiber.unsafePoll() !== null))
      expect(warnings()).toEqual(["PEER: a block was refused, as the server is busy"])

      const other = (yield* poolOf([address])).workers[0]!
      expect(Either.isLeft(yield* Effect.either(other.exchange(reverse.load)))).toBe(true)
      yield* Scope.close(connection, Exit.void)
      expect((yield* Effect.forEach(blocks, Fiber.await)).every(Exit.isFailure)).toBe(true)
      expect(yield* Effect.eventually(kindOf(other.exchange, reverse.load))).toBe("Done")
    }),
  )

  it.scoped("a request over the server's limits is answered without being sent", () =>
    Effect.gen(function* () {
      const address = yield* Effect.provide(startServer(), Limits.layer({ inputSize: 1 << 16 }))
      const { exchange } = (yield* poolOf([address])).workers[0]!
      const kinds = yield* Effect.forEach([10_000, 5000], (length) =>
        kindOf(exchange, reverse.apply(repeated(null, length))),
      )
      expect(kinds).toEqual(["OverLimit", "NeedsProgram"])
    }),
  )
})
