// A line map on a real @effect/cluster, whose runners find each other through PostgreSQL. Runners may come and go
// while it runs. Start any number of them, and then a client with a program in the notation of `Code.parse`:
//
//   export DATABASE_URL=postgres://postgres@127.0.0.1:5432/postgres
//   node scripts/run.mjs examples/cluster.ts runner 34431 &
//   node scripts/run.mjs examples/cluster.ts runner 34432 &
//   node scripts/run.mjs examples/cluster.ts client reverse < input
import { RunnerAddress } from "@effect/cluster"
import { NodeClusterSocket } from "@effect/platform-node"
import { PgClient } from "@effect/sql-pg"
import { Code, NodeAvram, NodeParallel, Parallel, Reporter, Stdio } from "avram-effect"
import { Config, Effect, Layer, Logger, Option } from "effect"

const Database = PgClient.layerConfig({ url: Config.redacted("DATABASE_URL") })

const runner = (port: number) => {
  const runnerAddress = Option.some(RunnerAddress.make("127.0.0.1", port))
  return NodeParallel.layerEntity({ threads: 2 }).pipe(
    Layer.provide(NodeClusterSocket.layer({ shardingConfig: { runnerAddress } })),
    Layer.provide(Database),
    Layer.tap(() => Effect.log(`the runner on port ${port} has joined`)),
    Layer.launch,
  )
}

const Pool = NodeParallel.layerSharding({ workers: 16 }).pipe(
  Layer.provide(NodeClusterSocket.layer({ clientOnly: true })),
  Layer.provide(Database),
)

const client = (source: string) =>
  Effect.gen(function* () {
    const { stdin, stdout } = yield* Stdio.Stdio
    yield* Parallel.mapLines(yield* Code.parse(source), stdin, stdout)
  }).pipe(Effect.provide(Pool))

const main = Effect.gen(function* () {
  const [role, argument] = process.argv.slice(2)
  if (role === "runner" && argument !== undefined) return yield* runner(Number(argument))
  if (role === "client" && argument !== undefined) return yield* client(argument)
  return yield* Reporter.error("usage: cluster.ts runner PORT | cluster.ts client PROGRAM")
})

// Standard output is for the results, so the logs go to standard error.
const Logs = Logger.replace(Logger.defaultLogger, Logger.withConsoleError(Logger.logfmtLogger))

NodeAvram.runMain(Effect.provide(main, Logs))
