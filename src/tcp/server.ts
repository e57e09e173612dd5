import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Schedule from "effect/Schedule"
import * as Scope from "effect/Scope"
import { Limits } from "../services/Limits.js"
import { atomically } from "../effectInternals/atomically.js"
import { makeClient } from "./client.js"
import { commonMethods } from "./common.js"
import { Endpoint } from "./endpoint.js"
import { Closed, SocketError, Timeout } from "./errors.js"
import type { Client, Server } from "./sockets.js"
import { Timer } from "./timer.js"

/** The system is short of something that comes back as clients leave. */
const SHORTAGES: ReadonlyArray<string> = ["EMFILE", "ENFILE", "ENOBUFS", "ENOMEM"]
const PAUSE_AT_SHORTAGE = "50 millis"

/** Waits until a caller can be taken, and gives the socket that has it. */
const awaitCaller = Effect.fnUntraced(function* (server: Endpoint, timer: Timer) {
  for (;;) {
    const listener = server.descriptor
    if (server.closed || listener?.state !== "listening") return yield* new Closed({ reason: "local" })
    if (listener.seekCaller()) return listener
    const ready = () =>
      server.descriptor !== listener || listener.state !== "listening" || listener.seekCaller()
    if (!(yield* timer.wait(listener.readable, ready))) {
      // The system may hold a connection that the event loop has not yet reported.
      yield* server.network.turn
      if (!ready()) return yield* new Timeout()
    }
  }
})

/** The client's endpoint is made first, so that a connection leaves the queue in the call's last step. */
const acceptOn = (server: Endpoint, timer: Timer): Server["accept"] =>
  Effect.flatMap(Effect.all([awaitCaller(server, timer), Limits]), ([listener, { inputSize }]) =>
    Effect.flatMap(Endpoint.make(server), (endpoint) =>
      atomically(() => {
        if (endpoint.closed) return Effect.fail(new Closed({ reason: "local" }))
        const descriptor = server.closed ? undefined : listener.accept()
        if (typeof descriptor === "object") {
          endpoint.hold(descriptor)
          return Effect.succeed(makeClient(endpoint, inputSize))
        }
        return Effect.zipRight(
          Effect.uninterruptible(endpoint.close()),
          // Another call may have taken the caller meanwhile.
          descriptor === undefined ? acceptOn(server, timer) : new SocketError({ code: descriptor }),
        )
      }),
    ),
  )

const outlastingShortages = (accept: Server["accept"]): Server["accept"] =>
  Effect.retry(accept, {
    while: (error) => error._tag === "SocketError" && SHORTAGES.includes(error.code),
    schedule: Schedule.spaced(PAUSE_AT_SHORTAGE),
  })

const serve = <R>(accept: Server["accept"], handler: (client: Client) => Effect.Effect<unknown, never, R>) =>
  Effect.scopedWith((connections) =>
    Effect.forever(
      Effect.gen(function* () {
        const scope = yield* Scope.fork(connections, ExecutionStrategy.sequential)
        const client = yield* Scope.extend(accept, scope)
        const session = Effect.suspend(() => handler(client)).pipe(
          Effect.tapDefect((cause) => Effect.logError(`the handler for ${client.name} died`, cause)),
        )
        yield* Effect.forkIn(Scope.use(session, scope), connections)
      }),
    ),
  )

/** The server for an endpoint whose descriptor is listening. */
export const makeServer = (endpoint: Endpoint, backlog: number): Server => {
  const accept = Effect.suspend(() => acceptOn(endpoint, new Timer(endpoint.timeouts)))
  return {
    _tag: "Server",
    ...commonMethods(endpoint, {
      guard: (operation) => endpoint.whenOpen(operation),
      admit: (descriptor) => descriptor.listen(backlog),
    }),
    accept,
    serve: (handler) => serve(outlastingShortages(accept), handler),
  }
}
