import { expect } from "@effect/vitest"
import { Effect } from "effect"
import * as Tcp from "../../src/tcp/Tcp.js"
import { LOOPBACK, listening, text } from "./harness.js"

/** Has so many clients talk to one server at once, and checks that each gets its own answer. */
export const echoAtOnce = (count: number) =>
  Effect.gen(function* () {
    const { server, port } = yield* listening()
    const echo = (client: Tcp.Client) =>
      Effect.ignore(Effect.flatMap(client.receive("*a"), (all) => client.send(all)))
    yield* Effect.fork(server.serve(echo))
    const requests = Array.from({ length: count }, (_, index) => `${index},`.repeat(1 + index))
    const clients = yield* Effect.forEach(requests, () => Tcp.connect(LOOPBACK, port), {
      concurrency: "unbounded",
    })
    const answers = yield* Effect.forEach(
      clients,
      (client, index) =>
        client
          .send(requests[index] ?? "")
          .pipe(Effect.zipRight(client.shutdown("send")), Effect.zipRight(text(client.receive("*a")))),
      { concurrency: "unbounded" },
    )
    expect(answers).toEqual(requests)
  })
