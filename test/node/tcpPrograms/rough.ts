// Treats sockets roughly, prints what is left over, and must then end by itself.
import { readdirSync } from "node:fs"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as NodeTcp from "../../../src/node/NodeTcp.js"
import * as Tcp from "../../../src/tcp/Tcp.js"

const flood = new Uint8Array(32 * 2 ** 20)

const interrupt = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  Effect.flatMap(Effect.zipLeft(Effect.fork(effect), Effect.sleep(2)), Fiber.interrupt)

const reset = (client: Tcp.Client) =>
  Effect.zipRight(client.setoption("linger", { on: true, timeout: 0 }), client.close)

const treatments: ReadonlyArray<(near: Tcp.Client, far: Tcp.Client) => Effect.Effect<unknown, unknown>> = [
  (near, far) => Effect.zipRight(reset(far), near.receive()),
  (near, far) => Effect.all([near.send(flood), Effect.delay(reset(far), 2)], { concurrency: 2 }),
  (near) => Effect.all([near.shutdown(), reset(near)], { concurrency: 2 }),
  (near, far) => Effect.all([reset(far), near.shutdown("send"), reset(near)]),
  (near) => Effect.zipRight(near.settimeout(0.002), near.receive()),
  (near) => Effect.zipRight(near.settimeout(0.002, "t"), near.send(flood)),
  (near) => interrupt(near.receive()),
  (near) => interrupt(near.send(flood)),
  (near) => Effect.zipRight(Effect.forkDaemon(Effect.ignore(near.send(flood))), Effect.sleep(2)),
  (near) => Effect.zipRight(Effect.forkDaemon(Effect.ignore(near.receive())), Effect.sleep(2)),
  (near) => near.setfd(-1),
]

const round = Effect.gen(function* () {
  const server = yield* Tcp.bind("127.0.0.1", 0, 2)
  const { port } = yield* server.getsockname
  yield* server.settimeout(3600)
  yield* interrupt(server.accept)
  for (const treat of treatments) {
    const near = yield* Tcp.connect("127.0.0.1", port)
    yield* near.settimeout(3600)
    yield* Effect.ignore(treat(near, yield* server.accept))
  }
  // These overflow the backlog, are abandoned half made, or are refused.
  yield* Effect.replicateEffect(interrupt(Tcp.connect("127.0.0.1", port)), 5)
  yield* Effect.flatMap(
    Effect.zipLeft(Effect.fork(Tcp.connect("127.0.0.1", port)), Effect.yieldNow()),
    Fiber.interrupt,
  )
  yield* Effect.ignore(Tcp.bind("127.0.0.1", port))
  const [idle, caller] = yield* Effect.all([Tcp.tcp, Tcp.tcp])
  yield* Effect.all([idle.bind("127.0.0.1", 0), caller.bind("127.0.0.1", 0)])
  yield* Effect.ignore(caller.connect("127.0.0.1", (yield* idle.getsockname).port))
}).pipe(Effect.scoped, Effect.provide(NodeTcp.layer))

const descriptors = () => readdirSync("/dev/fd").length

await Effect.runPromise(round) // libuv opens a spare descriptor of its own on first use.
const before = descriptors()
await Effect.runPromise(Effect.repeatN(round, 4))
await new Promise((resolve) => setTimeout(() => setImmediate(resolve), 1))
const resources = process.getActiveResourcesInfo().filter((name) => /TCP|Timeout|Shutdown|Connect/.test(name))
console.log(JSON.stringify({ descriptors: descriptors() - before, resources }))
