// A client of a fixed list of servers: what it sends, whom it trusts, and what it does without.
import * as Net from "node:net"
import * as Tls from "node:tls"
import { describe, expect, it } from "@effect/vitest"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Redacted from "effect/Redacted"
import * as Scope from "effect/Scope"
import * as TestClock from "effect/TestClock"
import * as Code from "../../../src/code/Code.js"
import { SILENT_SECONDS } from "../../../src/node/cluster/link.js"
import * as NodeParallel from "../../../src/node/NodeParallel.js"
import * as Parallel from "../../../src/parallel/Parallel.js"
import type { Workers } from "../../../src/parallel/pool.js"
import { PIECE_BYTES } from "../../../src/parallel/wire.js"
import * as Limits from "../../../src/services/Limits.js"
import * as Version from "../../../src/services/Version.js"
import * as Tree from "../../../src/tree/Tree.js"
import { keptLog, kindOf, naturals, nextTurn, requestsFor, same, until } from "../../parallel/support.js"
import { repeated } from "../../support/trees.js"
import { host, key, listening, poolOf, relayTo, secret, selfSigned, startServer } from "./peers.js"

const reverse = requestsFor("reverse", Code.reverse)
const aSecond = Effect.zipRight(TestClock.adjust("1 second"), nextTurn)

/** Maps a program on a pool, sending all the work however cheap it is. */
const mapOn = (pool: Workers, program: Code.Code, items: ReadonlyArray<Tree.Tree>) =>
  Parallel.map(program, items).pipe(
    Effect.provideService(Parallel.Pool, {
      ...pool,
      patience: 0,
      workers: pool.workers.map((worker) => ({ ...worker, ready: Effect.void })),
    }),
    Effect.provide(Version.layer),
  )

describe("the link", () => {
  it.scoped("is TLS, and shows neither the secret nor the data", () =>
    Effect.gen(function* () {
      const { address, state } = yield* relayTo(yield* startServer())
      yield* (yield* poolOf([address])).workers[0]!.exchange(Buffer.from("confidential data"))
      const seen = Buffer.concat(state.seen)
      expect([...seen.subarray(0, 2)]).toEqual([0x16, 3])
      for (const text of [Redacted.value(secret), Redacted.value(key), "confidential", "Exchange"])
        expect(seen.includes(text)).toBe(false)
    }),
  )

  it.scoped("carries eight requests of 3 MB at once", () =>
    Effect.gen(function* () {
      const { address, state } = yield* relayTo(yield* startServer())
      const { exchange } = (yield* poolOf([address])).workers[0]!
      const uploads = Array.from({ length: 8 }, () => kindOf(exchange, new Uint8Array(3 << 20)))
      expect(yield* Effect.all(uploads, { concurrency: "unbounded" })).toEqual(Array(8).fill("NeedsProgram"))
      expect(state.connections).toBe(1)
    }),
  )

  it.scoped("carries programs and results of more than one piece", () =>
    Effect.gen(function* () {
      const { address, state } = yield* relayTo(yield* startServer())
      const large = repeated(null, 66_000)
      const program = Code.couple(Code.identity, Code.constant(large))
      same(yield* mapOn(yield* poolOf([address]), program, [null]), [Tree.join(null, large)])
      expect(Buffer.concat(state.seen).length).toBeGreaterThan(2 * PIECE_BYTES)
    }),
  )

  it.scoped("lets an upload take much longer than a peer may be silent", () =>
    Effect.gen(function* () {
      const { address, state, release } = yield* relayTo(yield* startServer())
      const { exchange } = (yield* poolOf([address])).workers[0]!
      state.isHolding = true
      const upload = yield* Effect.fork(kindOf(exchange, new Uint8Array(1 << 20)))
      yield* until(() => state.held.length > 1 << 20)
      for (let second = 0; second < 3 * SILENT_SECONDS; second++) {
        const heartbeats = state.down
        release(20_000)
        yield* aSecond
        yield* until(() => state.down > heartbeats)
      }
      expect(upload.unsafePoll()).toBeNull()
      release(Infinity)
      expect([yield* Fiber.join(upload), state.connections]).toEqual(["NeedsProgram", 1])
    }),
  )
})

describe("a server that cannot be used", () => {
  const tlsServer = (options: Tls.TlsOptions) => listening(Tls.createServer(options))
  const closedPort = Effect.scoped(Effect.suspend(() => listening(Net.createServer())))

  it.scoped.each([
    ["Connection refused", "Unreachable", () => closedPort],
    [
      "it has a different secret",
      "WrongSecret",
      () => NodeParallel.serve({ host, port: 0, secret: Redacted.make("x") }),
    ],
    [
      "it speaks another version of the protocol than avram-effect/2",
      "Unreachable",
      () =>
        tlsServer({
          pskCallback: () => Redacted.value(key),
          ciphers: "TLS_AES_128_GCM_SHA256",
          ALPNProtocols: ["avram-effect/3"],
        }),
    ],
    [
      "it speaks another protocol, or an unencrypted version of this one",
      "Unreachable",
      () => listening(Net.createServer((socket) => socket.resume().write("some plain text"))),
    ],
    [
      "it did not prove that it knows the secret",
      "Unreachable",
      () => tlsServer({ ...selfSigned(), ALPNProtocols: ["avram-effect/2"] }),
    ],
  ] as const)("is named once, and the others are used: %s", ([why, reason, start]) => {
    const log = keptLog()
    return Effect.gen(function* () {
      const good = yield* startServer()
      const bad = yield* Effect.provide(start(), keptLog().layer)
      const { workers } = yield* Effect.provide(poolOf([bad, good]), log.layer)
      for (let attempt = 0; attempt < 3; attempt++)
        yield* Effect.zipRight(Effect.flip(workers[0]!.ready), aSecond)
      expect(log.messages).toEqual([`doing without ${host}:${bad.port}; ${why}`])
      expect(yield* kindOf(workers[1]!.exchange, reverse.load)).toBe("Done")

      const error = yield* Effect.flip(Effect.provide(poolOf([bad]), log.layer))
      expect(error).toMatchObject({ reason, message: expect.stringContaining(why) })
    }).pipe(Effect.provide(keptLog().layer))
  })

  it.scoped("because its limits are too low is named once, and the others are used", () => {
    const log = keptLog()
    return Effect.gen(function* () {
      const small = yield* Effect.provide(startServer(), [Limits.layer({ memory: 1 << 16 }), keptLog().layer])
      const { address, state } = yield* relayTo(yield* startServer())
      const pool = yield* poolOf([small, address])
      const program = Code.compose(Code.left, Code.couple(Code.identity, Code.constant(repeated(null, 5000))))
      for (let run = 0; run < 2; run++)
        same(yield* mapOn({ ...pool, blockMillis: 0 }, program, naturals(60)), naturals(60))
      expect(log.messages).toEqual([
        `doing without ${host}:${small.port}; its limits are too low for this work`,
      ])
      expect(state.down).toBeGreaterThan(100)
    }).pipe(Effect.provide(log.layer))
  })

  it.scoped("because it has stopped loses its blocks after a silence", () => {
    const log = keptLog()
    return Effect.gen(function* () {
      // The server keeps the real clock, so it sends next to nothing while the client's clock runs on.
      const { address, state } = yield* relayTo(yield* Effect.withClock(startServer(), Clock.make()))
      const { exchange } = (yield* poolOf([address])).workers[0]!
      state.isHolding = true
      const block = yield* Effect.fork(Effect.flip(exchange(reverse.load)))
      yield* Effect.repeat(TestClock.adjust("11 seconds"), { until: () => block.unsafePoll() !== null })
      expect(log.messages).toEqual([`doing without ${host}:${address.port}; it was silent for 10 seconds`])
    }).pipe(Effect.provide(log.layer))
  })
})

it.scoped("a server that starts late, or comes back, is taken into use", () =>
  Effect.gen(function* () {
    const { address, state } = yield* relayTo()
    const pool = yield* poolOf([address], { fallback: { threads: 0 } })
    const [worker] = pool.workers
    same(yield* mapOn(pool, Code.identity, naturals(5)), naturals(5))
    for (let round = 0; round < 2; round++) {
      const lifetime = yield* Scope.make()
      state.target = yield* Scope.extend(startServer(), lifetime)
      yield* Effect.eventually(Effect.zipRight(aSecond, worker!.ready))
      expect(yield* kindOf(worker!.exchange, reverse.load)).toBe("Done")
      yield* Scope.close(lifetime, Exit.void)
      expect(yield* Effect.flip(worker!.exchange(reverse.load))).toMatchObject({ _tag: "WorkerLost" })
    }
  }).pipe(Effect.provide(keptLog().layer)),
)

it.scoped("an empty secret is refused on both sides", () =>
  Effect.gen(function* () {
    const empty = { secret: Redacted.make("") }
    expect(yield* Effect.flip(poolOf([], empty))).toMatchObject({ reason: "NoSecret" })
    expect(yield* Effect.flip(NodeParallel.serve({ host, port: 0, ...empty }))).toMatchObject({
      reason: "NoSecret",
    })
  }),
)
