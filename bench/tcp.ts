// Tcp beside LuaSocket on loopback. Each is the client of the same LuaSocket peer in another process, and
// they take turns, so that a busy machine slows both. Fails if a ratio is under its floor, or a cost over its ceiling.
import { execFile, spawn, spawnSync } from "node:child_process"
import { once } from "node:events"
import { join } from "node:path"
import { promisify } from "node:util"
import { NodeTcp, Tcp } from "avram-effect"
import { Chunk, Effect, Stream } from "effect"
import { concurrentSends } from "./tcpConcurrency.js"
import { costs } from "./tcpLoad.js"

const LUA = "lua5.4"
const SCRIPT = join(import.meta.dirname, "tcp.lua")
const ROUNDS = 5

const line = new TextEncoder().encode(`${"x".repeat(59)}\n`)
const block = new Uint8Array(65536).fill(120)

interface Workload {
  readonly name: string
  /** What the peer does, and what LuaSocket is measured on. */
  readonly peer: "lines" | "receive" | "send" | "trips"
  readonly count: number
  /** The unit of the rate, and how many of them one repetition is. */
  readonly unit: readonly [string, number]
  readonly floor?: number
  /** Gives the number of payload bytes moved in each repetition, summed, as a check. */
  readonly run: (client: Tcp.Client, count: number) => Effect.Effect<number, Error>
}

const receiving = Effect.fnUntraced(function* (client: Tcp.Client, count: number, pattern: Tcp.Pattern) {
  let size = 0
  for (let done = 0; done < count; done++) size += (yield* client.receive(pattern)).length
  return size
})

const roundTrips = Effect.fnUntraced(function* (client: Tcp.Client, count: number) {
  let size = 0
  for (let done = 0; done < count; done++) {
    yield* client.send(line)
    size += (yield* client.receive()).length
  }
  return size
})

const lines = { peer: "lines", count: 2_000_000, unit: ["M lines/s", 1e-6] } as const
const bulk = { count: 8192, unit: ["MB/s", block.length / 1e6] } as const
const trips = { peer: "trips", count: 10_000, unit: ["k trips/s", 1e-3] } as const

const workloads: ReadonlyArray<Workload> = [
  {
    ...lines,
    name: "lines of 60 bytes",
    floor: 0.35,
    run: (client, count) => receiving(client, count, "*l"),
  },
  {
    ...lines,
    name: "lines as a Stream",
    floor: 1,
    run: (client) =>
      Stream.runFold(Stream.chunks(client.lines), 0, (size, chunk) =>
        Chunk.reduce(chunk, size, (sum, each) => sum + each.length),
      ),
  },
  {
    ...bulk,
    name: "receives of 64 KiB",
    peer: "receive",
    floor: 0.45,
    run: (client, count) => receiving(client, count, block.length),
  },
  {
    ...bulk,
    name: "sends of 64 KiB",
    peer: "send",
    floor: 0.45,
    run: Effect.fnUntraced(function* (client, count) {
      let size = 0
      for (let done = 0; done < count; done++) size += yield* client.send(block)
      yield* client.receive()
      return size
    }),
  },
  { ...trips, name: "round trips", floor: 0.5, run: roundTrips },
  {
    ...trips,
    name: "round trips with a timeout",
    run: (client, count) => Effect.zipRight(client.settimeout(30), roundTrips(client, count)),
  },
]

const startPeer = Effect.acquireRelease(
  Effect.sync(() => spawn(LUA, [SCRIPT, "serve"], { stdio: ["ignore", "pipe", "inherit"] })),
  (child) => Effect.sync(() => child.kill()),
).pipe(
  Effect.flatMap((child) => Effect.promise(() => once(child.stdout, "data"))),
  Effect.map(([output]) => Number(String(output))),
)

const luaSeconds = (port: number, { peer, count }: Workload) =>
  Effect.promise(() => promisify(execFile)(LUA, [SCRIPT, `${port}`, peer, `${count}`])).pipe(
    Effect.map(({ stdout }) => Number(stdout)),
  )

const ourSeconds = Effect.fnUntraced(function* (port: number, { peer, count, run }: Workload) {
  const client = yield* Tcp.connect("127.0.0.1", port)
  yield* client.setoption("tcp-nodelay", true)
  const start = performance.now()
  yield* client.send(`${peer} ${count}\n`)
  const size = yield* run(client, count)
  const seconds = (performance.now() - start) / 1000
  const expected = count * (peer === "send" || peer === "receive" ? block.length : line.length - 1)
  return size === expected ? seconds : yield* Effect.dieMessage(`moved ${size} bytes, not ${expected}`)
}, Effect.scoped)

const median = (values: ReadonlyArray<number>): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN

const row = (name: string, ...cells: ReadonlyArray<string>) =>
  console.log(name.padEnd(28) + cells.map((cell) => cell.padStart(12)).join(""))

const program = Effect.gen(function* () {
  const port = yield* startPeer
  row(`median of ${ROUNDS}`, "unit", "LuaSocket", "Tcp", "ratio", "floor")
  for (const workload of workloads) {
    const { name, count, unit, floor } = workload
    const round = Effect.all([luaSeconds(port, workload), ourSeconds(port, workload)])
    const times = yield* Effect.replicateEffect(round, ROUNDS)
    const rate = (side: 0 | 1) => (count * unit[1]) / median(times.map((pair) => pair[side]))
    const ratio = rate(1) / rate(0)
    const holds = ratio >= (floor ?? 0)
    row(
      name,
      unit[0],
      rate(0).toFixed(1),
      rate(1).toFixed(1),
      ratio.toFixed(2),
      `${holds ? "" : "UNDER "}${floor ?? "-"}`,
    )
    if (!holds) process.exitCode = 1
  }
  console.log()
  row("under load", "unit", "Tcp", "ceiling")
  for (const { name, unit, ceiling, measure } of [...concurrentSends, ...costs]) {
    const cost = yield* Effect.scoped(measure)
    row(name, unit, cost.toFixed(1), `${cost <= ceiling ? "" : "OVER "}${ceiling}`)
    if (cost > ceiling) process.exitCode = 1
  }
})

if (spawnSync(LUA, ["-e", 'require "socket"']).status !== 0 || spawnSync("python3", ["-V"]).status !== 0) {
  console.error(
    `This benchmark needs ${LUA}, LuaSocket and Python: on Debian, lua5.4, lua-socket and python3.`,
  )
  process.exit(2)
}
await Effect.runPromise(program.pipe(Effect.scoped, Effect.provide(NodeTcp.layer)))
