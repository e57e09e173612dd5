/** Carries out `--jobs`, `--open` and `--serve`. A run with none of them does not load this module. */
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as Redacted from "effect/Redacted"
import * as Runtime from "effect/Runtime"
import * as NodeParallel from "../node/NodeParallel.js"
import * as Parallel from "../parallel/Parallel.js"
import * as Reporter from "../services/Reporter.js"
import { type Evaluation, inSequence } from "./evaluation.js"
import { evaluating } from "./exceptions.js"
import type { Environment } from "./invocation.js"
import type { Serve } from "./options.js"
import type { Command } from "./status.js"

/** The address in `HOST:PORT`, where an IPv6 host is in brackets, or undefined if there is none. */
const addressOf = (text: string): NodeParallel.Address | undefined => {
  const [, bracketed, host = bracketed, port] = /^(?:\[(.+)\]|([^:]+)):(\d+)$/.exec(text) ?? []
  return host !== undefined && Number(port) < 2 ** 16 ? { host, port: Number(port) } : undefined
}

/**
 * Pools and servers warn through Effect's logger, which writes to standard output. This sends that to standard error.
 */
const logsAsWarnings = (command: Command): Command =>
  Effect.flatMap(Effect.runtime<Reporter.Reporter>(), (runtime) => {
    const logger = Logger.make(({ message }) => {
      Runtime.runFork(runtime, Reporter.warning(`warning: ${String(message)}`))
    })
    return Effect.provide(command, Logger.replace(Logger.defaultLogger, logger))
  })

const onPool = (pool: Parallel.Pool["Type"]): Evaluation => ({
  mapLines: (program, source, sink) =>
    evaluating(Effect.provideService(Parallel.mapLines(program, source, sink), Parallel.Pool, pool)),
  applyToEach: (program, inputs, accept) =>
    inputs.length < 2
      ? inSequence.applyToEach(program, inputs, accept)
      : Effect.flatMap(
          Effect.promise(() => import("./spreadFiles.js")),
          ({ spreadFiles }) => spreadFiles(pool)(program, inputs, accept),
        ),
})

/**
 * Runs a command on the servers, and on `jobs` threads if there are no servers or none of them answers at the start.
 */
export const spreading = (
  servers: ReadonlyArray<string>,
  jobs: number,
  { AVRAM_SECRET = "" }: Environment,
  command: (evaluation: Evaluation) => Command,
): Command =>
  Effect.gen(function* () {
    for (const server of servers)
      if (addressOf(server) === undefined)
        yield* Effect.logWarning(`doing without ${server}; it is not HOST:PORT`)
    const pool =
      servers.length === 0
        ? NodeParallel.layerThreads({ threads: jobs })
        : NodeParallel.layerCluster({
            servers: servers.flatMap((server) => addressOf(server) ?? []),
            secret: Redacted.make(AVRAM_SECRET),
            fallback: { threads: jobs > 1 ? jobs : 0 },
          })
    // With a fallback the layer fails only for an empty secret, and there are no servers without a secret.
    return yield* Effect.provide(
      Effect.flatMap(Parallel.Pool, (workers) => command(onPool(workers))),
      Layer.orDie(pool),
    )
  }).pipe(logsAsWarnings)

/** Runs a server until the process is told to stop. */
export const serve = ({ address: text, jobs }: Serve, { AVRAM_SECRET }: Environment): Command =>
  Effect.scoped(
    Effect.gen(function* () {
      const address = addressOf(text)
      if (address === undefined) return yield* Reporter.error(`--serve takes HOST:PORT, but got ${text}`)
      if (!AVRAM_SECRET) return yield* Reporter.error("--serve needs a secret in AVRAM_SECRET")
      const threads = jobs === 1 ? undefined : jobs
      const { port } = yield* NodeParallel.serve({ ...address, secret: Redacted.make(AVRAM_SECRET), threads })
      yield* Reporter.warning(`serving on ${text.replace(/\d+$/, String(port))}`)
      return yield* Effect.never
    }),
  ).pipe(logsAsWarnings)
