/** `--jobs`, `--open` and `--serve`. A plain run does not load this. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"
import * as NodeParallel from "../node/NodeParallel.js"
import * as Parallel from "../parallel/Parallel.js"
import * as Reporter from "../services/Reporter.js"
import { type Evaluation, inSequence } from "./evaluation.js"
import { evaluating } from "./exceptions.js"
import type { Environment } from "./invocation.js"
import type { Serve } from "./options.js"
import { warnOfLocalEvaluation } from "./servers.js"
import type { Command } from "./status.js"

/** An IPv6 host is written in brackets. */
const addressOf = (text: string): NodeParallel.Address | undefined => {
  const [, bracketed, host = bracketed, port] = /^(?:\[(.+)\]|([^:]+)):(\d+)$/.exec(text) ?? []
  return host !== undefined && Number(port) < 2 ** 16 ? { host, port: Number(port) } : undefined
}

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

/** Runs a command on the servers if any can be used, and otherwise on the threads. */
export const spreading = (
  servers: ReadonlyArray<string>,
  jobs: number,
  { AVRAM_SECRET = "" }: Environment,
  command: (evaluation: Evaluation) => Command,
): Command =>
  Effect.scopedWith((scope) =>
    Effect.gen(function* () {
      const cluster = NodeParallel.layerCluster({
        servers: servers.flatMap((server) => addressOf(server) ?? []),
        secret: Redacted.make(AVRAM_SECRET),
      })
      let context =
        servers.length === 0
          ? undefined
          : yield* Effect.catchAll(Layer.buildWithScope(cluster, scope), ({ message }) =>
              Effect.as(warnOfLocalEvaluation(message), undefined),
            )
      if (jobs > 1)
        context ??= yield* Layer.buildWithScope(NodeParallel.layerThreads({ threads: jobs }), scope)
      return yield* context === undefined
        ? command(inSequence)
        : Effect.provide(command(onPool(Context.get(context, Parallel.Pool))), context)
    }),
  )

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
  )
