import * as Socket from "@effect/platform/Socket"
import * as SocketServer from "@effect/platform/SocketServer"
import * as Rpc from "@effect/rpc/Rpc"
import * as RpcClient from "@effect/rpc/RpcClient"
import * as RpcGroup from "@effect/rpc/RpcGroup"
import * as RpcSerialization from "@effect/rpc/RpcSerialization"
import * as RpcServer from "@effect/rpc/RpcServer"
import { expect } from "@effect/vitest"
import { Chunk, Context, Effect, Fiber, Layer, Logger, Schema, Stream } from "effect"
import * as Tcp from "../../src/tcp/Tcp.js"
import {
  contract,
  decode,
  FLOOD,
  failure,
  LOOPBACK,
  listening,
  pair,
  reset,
  settle,
  text,
} from "./harness.js"

class Calls extends RpcGroup.make(
  Rpc.make("Shout", {
    payload: { word: Schema.String },
    success: Schema.String,
    error: Schema.Literal("empty"),
  }),
  Rpc.make("Count", { payload: { to: Schema.Number }, success: Schema.Number, stream: true }),
) {}

const handlers = Calls.toLayer({
  Shout: ({ word }) => (word === "" ? Effect.fail("empty") : Effect.succeed(word.toUpperCase())),
  Count: ({ to }) => Stream.range(1, to, 40),
})

contract("@effect/rpc runs over the socket layers", () =>
  Effect.gen(function* () {
    const listener = yield* Layer.build(Tcp.layerSocketServer(LOOPBACK, 0))
    const { address } = Context.get(listener, SocketServer.SocketServer)
    if (address._tag !== "TcpAddress") return expect.unreachable()
    yield* RpcServer.layer(Calls).pipe(
      Layer.provide([handlers, RpcServer.layerProtocolSocketServer]),
      Layer.provide([RpcSerialization.layerNdjson, Layer.succeedContext(listener)]),
      Layer.build,
    )
    const protocol = yield* RpcClient.layerProtocolSocket().pipe(
      Layer.provide([
        RpcSerialization.layerNdjson,
        Tcp.layerSocket(LOOPBACK, address.port, { "tcp-nodelay": true }),
      ]),
      Layer.build,
    )
    const client = yield* Effect.provide(RpcClient.make(Calls), protocol)
    const words = ["a", "b".repeat(1e6), "é"]
    const shouted = yield* Effect.forEach(words, (word) => client.Shout({ word }), {
      concurrency: "unbounded",
    })
    expect(shouted).toEqual(words.map((word) => word.toUpperCase()))
    expect(yield* Effect.flip(client.Shout({ word: "" }))).toBe("empty")
    // The stream's consumer makes calls of its own, whose replies come behind items that it has not yet taken.
    const echoes = Stream.mapEffect(client.Count({ to: 45 }), (count) => client.Shout({ word: `n${count}` }))
    expect(Chunk.last(yield* Stream.runCollect(echoes))).toMatchObject({ value: "N45" })
  }),
)

for (const input of [["one ", "two"], []])
  contract(`a Channel sends ${input.length} chunks, ends its output and reads the whole reply`, () =>
    Effect.gen(function* () {
      const { server, port } = yield* listening()
      const shout = (client: Tcp.Client) =>
        Effect.flatMap(text(client.receive("*a")), (all) => client.send(`${all.toUpperCase()}!`))
      yield* Effect.forkScoped(server.serve((client) => Effect.ignore(shout(client))))
      const connecting = yield* Effect.provide(Socket.Socket, Tcp.layerSocket(LOOPBACK, port))
      for (const socket of [Tcp.toSocket(yield* Tcp.connect(LOOPBACK, port)), connecting, connecting]) {
        const reply = Stream.pipeThroughChannel(Stream.fromIterable(input), Socket.toChannel(socket))
        expect(yield* Stream.mkString(Stream.decodeText(reply))).toBe(`${input.join("").toUpperCase()}!`)
      }
    }),
  )

contract(
  "run fails with a handler's error, even after the end, and names a reset, a close and a refusal",
  () =>
    Effect.gen(function* () {
      const [near, far] = yield* pair
      yield* Effect.zipRight(far.send("last"), far.close)
      const late = (chunk: Uint8Array) => Effect.zipRight(settle, Effect.fail(decode(chunk)))
      expect(yield* Effect.flip(Tcp.toSocket(near).run(late))).toBe("last")

      const [victim, rude] = yield* pair
      const socket = Tcp.toSocket(victim)
      const write = yield* socket.writer
      yield* Effect.zipRight(reset(rude), settle)
      expect(yield* Effect.flip(socket.run(() => {}))).toMatchObject({
        reason: "Read",
        cause: { reason: "reset" },
      })
      yield* write(new Socket.CloseEvent())
      expect(yield* Effect.flip(socket.run(() => {}))).toMatchObject({ reason: "Close", code: 1000 })
      expect(yield* Effect.flip(write("x"))).toMatchObject({ reason: "Write" })

      const { server, port } = yield* listening()
      yield* server.close
      const refused = Effect.flatMap(Socket.Socket, ({ run }) => run(() => {}))
      expect(yield* failure(Effect.provide(refused, Tcp.layerSocket(LOOPBACK, port)))).toMatchObject({
        reason: "Open",
      })
    }),
)

contract("handlers that do not finish make the peer wait, and lose nothing", () =>
  Effect.gen(function* () {
    const [near, far] = yield* pair
    const gate = yield* Effect.makeLatch()
    let given = 0
    const running = yield* Effect.fork(
      Tcp.toSocket(near).run((chunk) => ((given += chunk.length), gate.await)),
    )
    yield* Effect.fork(Effect.zipRight(far.send(new Uint8Array(FLOOD)), far.close))
    while (given < 15 * 2 ** 20) yield* settle
    yield* Effect.repeatN(settle, 20)
    expect(given).toBeLessThanOrEqual(16.25 * 2 ** 20)
    yield* Effect.zipRight(gate.open, Fiber.join(running))
    expect(given).toBe(FLOOD)
  }),
)

contract("a SocketServer logs a handler's failure and goes on", () =>
  Effect.gen(function* () {
    const { server, port } = yield* listening()
    const logged: Array<unknown> = []
    const logger = Logger.replace(
      Logger.defaultLogger,
      Logger.make(({ message }) => void logged.push(message)),
    )
    const { run } = yield* Tcp.toSocketServer(server)
    yield* Effect.forkScoped(
      Effect.provide(
        run(() => Effect.fail("no")),
        logger,
      ),
    )
    yield* Effect.repeatN(
      Effect.flatMap(Tcp.connect(LOOPBACK, port), (client) => client.receive("*a")),
      1,
    )
    expect(logged.map(String)).toEqual([expect.stringMatching(/failed$/), expect.stringMatching(/failed$/)])
  }),
)
