// A server for a process with few descriptors. It prints its port, and then what `accept` said with none free.
import { closeSync, openSync, readFileSync } from "node:fs"
import * as Effect from "effect/Effect"
import * as NodeTcp from "../../../src/node/NodeTcp.js"
import * as Tcp from "../../../src/tcp/Tcp.js"

/** What a limit of 64 leaves. The limit itself is higher, for loading the modules. */
const SPARE = 45

const takeEveryDescriptor = (): Array<number> => {
  const taken: Array<number> = []
  try {
    for (;;) taken.push(openSync("/dev/null", "r"))
  } catch {
    return taken
  }
}

const greet = (client: Tcp.Client) => Effect.zipRight(client.receive(), client.send("hello"))

await Effect.gen(function* () {
  const server = yield* Tcp.bind("127.0.0.1", 0)
  console.log((yield* server.getsockname).port)
  const taken = takeEveryDescriptor()
  console.error((yield* Effect.flip(server.accept)).message)
  for (const fd of taken.slice(0, SPARE)) closeSync(fd)
  if (process.argv[2] === "serve") {
    return yield* server.serve((client) => Effect.ignore(Effect.delay(greet(client), "100 millis")))
  }
  const one = Effect.scoped(Effect.flatMap(server.accept, greet))
  return yield* Effect.forever(Effect.tap(Effect.delay(one, 1), () => readFileSync("/dev/null")))
}).pipe(Effect.scoped, Effect.provide(NodeTcp.layer), Effect.runPromise)
