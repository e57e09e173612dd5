// An HTTP service that evaluates programs, with trees and errors as Schemas:
//   PORT=3000 node scripts/run.mjs examples/httpApi.ts
//   curl localhost:3000/apply -H content-type:application/json -d '{ "program": "d", "argument": "\\\\" }'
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
import { Codec, ErrorSchemas, Libraries, Library, Limits, Machine, NodeAvram } from "avram-effect"
import { Config, Duration, Effect, Layer, Option, Schema } from "effect"

export class OutOfTime extends Schema.TaggedError<OutOfTime>()("OutOfTime", { millis: Schema.Number }) {}

/** What the server and its clients share. A client sends and gets trees, and fails with the server's own errors. */
export const api = HttpApi.make("avram").add(
  HttpApiGroup.make("machine").add(
    HttpApiEndpoint.post("apply", "/apply")
      .setPayload(Schema.Struct({ program: Codec.TreeFromString, argument: Codec.TreeFromString }))
      .addSuccess(Schema.Struct({ result: Codec.TreeFromString }))
      .addError(ErrorSchemas.UncaughtException, { status: 422 })
      .addError(ErrorSchemas.MemoryOverflow, { status: 507 })
      .addError(OutOfTime, { status: 504 }),
  ),
)

const machine = HttpApiBuilder.group(api, "machine", (handlers) =>
  Effect.gen(function* () {
    const timeout = yield* Config.withDefault(Config.duration("TIMEOUT"), Duration.seconds(5))
    const onTimeout = () => new OutOfTime({ millis: Duration.toMillis(timeout) })
    return handlers.handle("apply", ({ payload: { program, argument } }) =>
      Machine.apply(program, argument).pipe(
        Effect.timeoutFail({ duration: timeout, onTimeout }),
        Effect.map((result) => ({ result })),
      ),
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
