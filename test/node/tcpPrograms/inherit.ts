// Is given a listening socket as descriptor 3 and a connected one as 4, as by a service manager.
import * as Effect from "effect/Effect"
import * as NodeTcp from "../../../src/node/NodeTcp.js"
import * as Tcp from "../../../src/tcp/Tcp.js"

await Effect.gen(function* () {
  const master = yield* Tcp.tcp
  yield* master.setfd(3)
  const server = yield* master.listen()
  const client = yield* Tcp.connect("127.0.0.1", (yield* server.getsockname).port)
  yield* (yield* server.accept).send("through both\n")
  const line = yield* client.receive()
  yield* client.setfd(4)
  yield* client.send(line)
  yield* client.shutdown("send")
}).pipe(Effect.scoped, Effect.provide(NodeTcp.layer), Effect.runPromise)
