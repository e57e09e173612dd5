// What a long-running server spends: memory over a million messages, and CPU on peers that have stopped reading.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { join } from "node:path"
import { setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"
import { Tcp } from "avram-effect"
import { Effect, type Scope } from "effect"

export interface Cost {
  readonly name: string
  readonly unit: string
  readonly ceiling: number
  readonly measure: Effect.Effect<number, Error, Tcp.Tcp | Scope.Scope>
}

const MESSAGES = 1_000_000
const WARMING_MESSAGES = 200_000
const CONNECTIONS = 20
const STALLED_PEERS = 1000

const turns = Effect.async<void>((resume) => void setImmediate(() => setImmediate(() => resume(Effect.void))))

/** Resident memory outside V8's heap, whose size follows the collector's mood, and what is live inside it. */
const memoryInUse = Effect.sync(() => {
  setFlagsFromString("--expose-gc")
  runInNewContext("gc(); gc()")
  const { rss, heapTotal, heapUsed } = process.memoryUsage()
  return rss - heapTotal + heapUsed
})

/** Each message arrives while its reader is busy, so each stops and restarts the watch on its socket. */
const soak = Effect.gen(function* () {
  const server = yield* Tcp.bind("127.0.0.1", 0)
  const { port } = yield* server.getsockname
  const pair = Effect.all([Tcp.connect("127.0.0.1", port), server.accept])
  const pairs = yield* Effect.replicateEffect(pair, CONNECTIONS)
  yield* Effect.forEach(pairs, ([near]) => near.setoption("tcp-nodelay", true))
  const exchange = (messages: number) =>
    Effect.forEach(
      pairs,
      ([near, far]) =>
        Effect.repeatN(Effect.all([near.send("x\n"), turns, far.receive()]), messages / CONNECTIONS - 1),
      { concurrency: "unbounded" },
    ).pipe(Effect.zipRight(Effect.sleep("1 second")), Effect.zipRight(memoryInUse))
  const before = yield* exchange(WARMING_MESSAGES)
  return ((yield* exchange(MESSAGES)) - before) / MESSAGES
})

const stalledPeers = Effect.gen(function* () {
  const server = yield* Tcp.bind("127.0.0.1", 0)
  const { port } = yield* server.getsockname
  const reply = new Uint8Array(8e6)
  let finished = 0
  const answer = (client: Tcp.Client) => Effect.map(Effect.exit(client.send(reply)), () => finished++)
  const peers = yield* Effect.acquireRelease(
    Effect.sync(() =>
      spawn("python3", [join(import.meta.dirname, "tcpStall.py"), `${port}`, `${STALLED_PEERS}`], {
        stdio: ["pipe", "pipe", "inherit"],
      }),
    ),
    (child) => Effect.sync(() => child.kill()),
  )
  yield* Effect.forkScoped(server.serve(answer))
  yield* Effect.promise(() => once(peers.stdout, "data"))
  yield* Effect.sleep("10 seconds")
  const [usage, start] = [process.cpuUsage(), performance.now()]
  yield* Effect.sleep("10 seconds")
  const { user, system } = process.cpuUsage(usage)
  if (finished > 0) return yield* Effect.dieMessage(`${finished} of the sends did not stall`)
  return (user + system) / 10 / (performance.now() - start)
})

export const costs: ReadonlyArray<Cost> = [
  { name: "growth over 1 M messages", unit: "B/message", ceiling: 8, measure: soak },
  { name: "1,000 stalled peers", unit: "% of a core", ceiling: 2, measure: stalledPeers },
]
