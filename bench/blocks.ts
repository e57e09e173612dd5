/** What it costs to start a worker, and to send it a block that needs no work: `npm run bench:blocks`. */
import { spawn } from "node:child_process"
import { once } from "node:events"
import { Effect, type Layer, Redacted } from "effect"
import { Code, NodeAvram, NodeParallel, Parallel } from "avram-effect"
import { currentConfiguration } from "../src/machine/host/session.js"
import { remoteProgram } from "../src/parallel/remoteProgram.js"
import { ours } from "./command/comparison.js"
import { text } from "./command/inputs.js"
import { columns } from "./targets.js"

const SIZES = [100, 100_000]

const millisOf = <E, R>(effect: Effect.Effect<unknown, E, R>): Effect.Effect<number, E, R> =>
  Effect.suspend(() => {
    const start = performance.now()
    return Effect.map(effect, () => performance.now() - start)
  })

const row = <E>(name: string, layer: Layer.Layer<Parallel.Pool, E>) =>
  Effect.suspend(() => {
    const start = performance.now()
    return Effect.gen(function* () {
      const pool = yield* Parallel.Pool
      const worker = pool.workers[0]!
      const program = remoteProgram(pool, Code.identity, "lines", yield* currentConfiguration)
      const exchange = (block: Uint8Array) =>
        Effect.filterOrDieMessage(
          program.evaluateOn(worker, [block]),
          ({ kind }) => kind === "Done",
          "a block was declined",
        )
      yield* Effect.zipRight(worker.ready, exchange(text(1)))
      const first = performance.now() - start
      const medians = yield* Effect.forEach(SIZES.map(text), (block) =>
        Effect.map(
          Effect.replicateEffect(millisOf(exchange(block)), 201),
          (all) => all.sort((a, b) => a - b)[100]!,
        ),
      )
      columns(name, ...[first, ...medians].map((millis) => millis.toFixed(1)))
    }).pipe(Effect.provide(layer))
  })

const secret = crypto.randomUUID()
const server = spawn(ours[0]!, [...ours.slice(1), "--serve=127.0.0.1:0"], { env: { AVRAM_SECRET: secret } })
process.once("exit", () => server.kill())
const port = Number(/:(\d+)$/m.exec(String(await once(server.stderr, "data")))?.[1])

columns("milliseconds", "first", ...SIZES.map((size) => `${size} B`))
NodeAvram.runMain(
  Effect.zipRight(
    row("a thread", NodeParallel.layerThreads({ threads: 1 })),
    row(
      "a server on loopback",
      NodeParallel.layerCluster({ servers: [{ host: "127.0.0.1", port }], secret: Redacted.make(secret) }),
    ),
  ),
)
