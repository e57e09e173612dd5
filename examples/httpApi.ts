// An HTTP service that runs strangers' programs, each on a budget of steps:
//   PORT=3000 node scripts/run.mjs examples/httpApi.ts
//   curl localhost:3000/run --json '{ "program": "map(reverse)", "argument": "<\"stressed\">", "steps": 1000 }'
//   {"result":"<'desserts'>","steps":11}
import { createServer } from "node:http"
import {
  HttpApi,
  HttpApiBuilder,
  HttpApiEndpoint,
  HttpApiGroup,
  HttpServer,
  HttpServerRequest,
} from "@effect/platform"
import { NodeHttpServer } from "@effect/platform-node"
import {
  Code,
  Codec,
  ErrorSchemas,
  Libraries,
  Library,
  Limits,
  Machine,
  Metered,
  NodeAvram,
} from "avram-effect"
import { Config, Duration, Effect, Layer, Option, Schema } from "effect"

export class OutOfTime extends Schema.TaggedError<OutOfTime>()("OutOfTime", { millis: Schema.Number }) {}

/** The program and its argument are text. A request may ask for a smaller budget than the service allows. */
const run = HttpApiEndpoint.post("run", "/run")
  .setPayload(
    Schema.Struct({
      program: Schema.String,
      argument: Schema.String,
      steps: Schema.optional(Schema.NonNegativeInt),
    }),
  )
  .addSuccess(Schema.Struct({ result: Schema.String, steps: Schema.NonNegativeInt }))
  .addError(ErrorSchemas.InvalidProgramText, { status: 400 })
  .addError(ErrorSchemas.OutOfSteps, { status: 402 })

/** Compiled programs and large data travel as trees in the raw format. They run at full speed, bounded by time alone. */
const apply = HttpApiEndpoint.post("apply", "/apply")
  .setPayload(Schema.Struct({ program: Codec.TreeFromString, argument: Codec.TreeFromString }))
  .addSuccess(Schema.Struct({ result: Codec.TreeFromString }))

/** What the server and its clients share. A client fails with the server's own errors. */
export const api = HttpApi.make("avram").add(
  HttpApiGroup.make("machine")
    .add(run)
    .add(apply)
    .addError(ErrorSchemas.UncaughtException, { status: 422 })
    .addError(ErrorSchemas.MemoryOverflow, { status: 507 })
    .addError(OutOfTime, { status: 504 }),
)

const runOnBudget = Effect.fn(function* (programText: string, argumentText: string, budget: number) {
  const program = yield* Code.parse(programText)
  const argument = yield* Code.parseData(argumentText)
  const { result, steps } = yield* Metered.apply(program, argument, { steps: budget })
  // A result can spell far more than it occupies, so `showData` cuts a long one short.
  return { result: Code.showData(result), steps }
})

const machine = HttpApiBuilder.group(api, "machine", (handlers) =>
  Effect.gen(function* () {
    const maxSteps = yield* Config.withDefault(Config.integer("MAX_STEPS"), 10_000_000)
    // A budget does not bound the time of a library call, so every request has a timeout too.
    const duration = yield* Config.withDefault(Config.duration("TIMEOUT"), Duration.seconds(5))
    const inTime = Effect.timeoutFail({
      duration,
      onTimeout: () => new OutOfTime({ millis: Duration.toMillis(duration) }),
    })
    return handlers
      .handle("run", ({ payload: { program, argument, steps = maxSteps } }) =>
        inTime(runOnBudget(program, argument, Math.min(steps, maxSteps))),
      )
      .handle("apply", ({ payload: { program, argument } }) =>
        inTime(Effect.map(Machine.apply(program, argument), (result) => ({ result }))),
      )
  }),
)

/** The service, on whatever version, limits and libraries it is given. */
export const service = Layer.provide(HttpApiBuilder.api(api), machine)

/** A stranger's program gets two libraries and modest limits, and can start no other program. */
export const sandbox = Layer.merge(
  Library.layerOnly(Libraries.math, Libraries.complex),
  Limits.layer({ memory: 512 * 2 ** 20, outputSize: 16 * 2 ** 20 }),
)

/** The service on a port of this machine alone. */
export const server = (port: number) =>
  HttpApiBuilder.serve(HttpServerRequest.withMaxBodySize(Option.some(16 * 2 ** 20))).pipe(
    Layer.provide(service),
    Layer.provide(sandbox),
    Layer.provideMerge(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port })),
  )

const main = Effect.flatMap(Config.withDefault(Config.port("PORT"), 3000), (port) =>
  Layer.launch(HttpServer.withLogAddress(server(port))),
)

if (process.argv[1] === import.meta.filename) NodeAvram.runMain(main)
