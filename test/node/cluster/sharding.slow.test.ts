// The layers for @effect/cluster: on a cluster in this process, and as examples/cluster.ts on a real PostgreSQL.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { readdirSync, readFileSync } from "node:fs"
import type { Sharding } from "@effect/cluster/Sharding"
import * as TestRunner from "@effect/cluster/TestRunner"
import { describe, expect, it, onTestFinished, vi } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Code from "../../../src/code/Code.js"
import * as NodeParallel from "../../../src/node/NodeParallel.js"
import * as Parallel from "../../../src/parallel/Parallel.js"
import { decodeReply } from "../../../src/parallel/wire.js"
import * as Version from "../../../src/services/Version.js"
import * as Tree from "../../../src/tree/Tree.js"
import { endless } from "../../machine/programs.js"
import { keptLog, kindOf, naturals, requestsFor, same, slowIdentity } from "../../parallel/support.js"
import { repeated } from "../../support/trees.js"
import { bundled } from "../childProgram.js"
import { freePort, startPostgres } from "./postgres.js"

describe("on a cluster in this process", () => {
  const within = <A, E>(
    layers: Layer.Layer<Parallel.Pool, never, Sharding>,
    test: (
      pool: Parallel.Pool["Type"],
      warnings: Array<string>,
    ) => Effect.Effect<A, E, Parallel.Pool | Version.Version>,
  ) => {
    const log = keptLog()
    return Effect.flatMap(Parallel.Pool, (pool) => test(pool, log.messages)).pipe(
      Effect.provide([Version.layer, Layer.provide(layers, TestRunner.layer)]),
      Effect.provide(log.layer),
    )
  }
  const bothSides = (options?: NodeParallel.EntityOptions) =>
    Layer.provide(NodeParallel.layerSharding({ workers: 1 }), NodeParallel.layerEntity(options))

  it.live("a runner gives up a block after its timeout", () =>
    within(bothSides({ timeout: "1 second" }), ({ workers: [worker] }, warnings) =>
      Effect.gen(function* () {
        const { load, apply } = requestsFor("spin", endless.iteration)
        yield* Effect.repeat(kindOf(worker!.exchange, load), { until: (kind) => kind === "Done" })
        expect(yield* kindOf(worker!.exchange, apply(Tree.unit))).toBe("OverLimit")
        expect(warnings.at(-1)).toMatch(/a block ran out of time$/)
      }),
    ),
  )

  it.live("a program may be over 1 MiB, but a block's input and output may not", () =>
    within(bothSides(), (pool) =>
      Effect.gen(function* () {
        const large = repeated(null, 140_000)
        const program = Code.conditional(Code.identity, Code.identity, Code.constant(large))
        const kinds: Array<string> = []
        const { exchange } = pool.workers[0]!
        const watched = (request: Uint8Array) =>
          Effect.tap(exchange(request), (reply) => kinds.push(decodeReply(reply).kind))
        const eager = { ...pool, patience: 0, workers: [{ ready: Effect.void, exchange: watched }] }
        for (const [argument, result, kind] of [
          [Tree.unit, Tree.unit, "Done"],
          [large, large, "OverLimit"],
          [null, large, "OverLimit"],
        ] as const) {
          same(yield* Effect.provideService(Parallel.map(program, [argument]), Parallel.Pool, eager), [
            result,
          ])
          expect(kinds.at(-1)).toBe(kind)
        }
      }),
    ),
  )

  it.live("with no runner for the entity, the pool warns once and the work is done locally", () =>
    within(NodeParallel.layerSharding({ workers: 2, timeout: "100 millis" }), ({ workers }, warnings) =>
      Effect.gen(function* () {
        for (const { ready } of workers) yield* Effect.flip(ready)
        same(yield* Parallel.map(slowIdentity(20), naturals(100)), naturals(100))
        expect(warnings).toEqual(["the cluster did not answer in time; evaluating locally"])
      }),
    ),
  )
})

const example = await bundled(new URL("../../../examples/cluster.ts", import.meta.url))

/** The cluster reads these from the environment. They make it notice changes in seconds. */
const QUICK = {
  REFRESH_ASSIGNMENTS_INTERVAL: "500 millis",
  RUNNER_HEALTH_CHECK_INTERVAL: "2 seconds",
  SHARD_LOCK_REFRESH_INTERVAL: "1 second",
  SHARD_LOCK_EXPIRATION: "10 seconds",
  ENTITY_TERMINATION_TIMEOUT: "1 second",
}

/** Reverses a line, after about a million steps. */
const SLOW_REVERSE = [
  "f0 = identity",
  ...Array.from({ length: 20 }, (_, level) => `f${level + 1} = compose(f${level}, f${level})`),
  "compose(reverse, f20)",
].join(";\n")

const until = (holds: () => unknown) => vi.waitUntil(holds, { timeout: 120_000, interval: 100 })

it.runIf(process.platform === "linux")(
  "a line map loses nothing when one of two runners is killed and a third joins",
  { timeout: 400_000 },
  async () => {
    const env = { ...QUICK, DATABASE_URL: await startPostgres() }
    const start = (...args: Array<string>) => {
      const child = spawn(process.execPath, [example, ...args], { env })
      onTestFinished(() => void child.kill("SIGKILL"))
      const seen = { stdout: "", stderr: "" }
      for (const name of ["stdout", "stderr"] as const) child[name].on("data", (text) => (seen[name] += text))
      return { child, seen, ending: once(child, "close") }
    }
    const startRunner = async () => {
      const { child, seen } = start("runner", String(await freePort()))
      await until(() => seen.stderr.includes("has joined") || child.exitCode !== null)
      expect(seen.stderr).toContain("has joined")
      const threads = () => readdirSync(`/proc/${child.pid}/task`)
      const ownThreads = threads()
      const ticksOf = (id: string) =>
        Number(readFileSync(`/proc/${child.pid}/task/${id}/stat`, "utf8").split(") ")[1]!.split(" ")[11])
      /** The processor time of the threads that evaluate, in hundredths of a second. */
      const work = () => threads().reduce((sum, id) => sum + (ownThreads.includes(id) ? 0 : ticksOf(id)), 0)
      const works = async () => {
        const before = work()
        await until(() => work() > before + 100)
      }
      return { child, works }
    }

    const [first, second] = [await startRunner(), await startRunner()]
    const client = start("client", SLOW_REVERSE)
    let input = ""
    const feeding = setInterval(() => {
      if (input.length - client.seen.stdout.length > 10_000) return
      const more = Array.from({ length: 50 }, (_, index) => `${input.length} ${index}\n`).join("")
      input += more
      client.child.stdin.write(more)
    }, 10)
    onTestFinished(() => clearInterval(feeding))

    await Promise.all([first.works(), second.works()])
    first.child.kill("SIGKILL")
    const third = await startRunner()
    await Promise.all([second.works(), third.works()])

    clearInterval(feeding)
    client.child.stdin.end()
    expect(await client.ending).toEqual([0, null])
    expect(client.seen.stdout).toBe(input.replace(/.+/g, (line) => line.split("").reverse().join("")))
  },
)
