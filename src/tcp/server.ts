import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Scope from "effect/Scope"
import { makeClient } from "./client.js"
import { commonMethods } from "./common.js"
import { Endpoint } from "./endpoint.js"
import { Closed, SocketError, Timeout } from "./errors.js"
import type { Client, Server } from "./sockets.js"
import { Timer } from "./timer.js"

const acceptOn = (endpoint: Endpoint): Server["accept"] =>
  // A connection that has left the queue must reach a scope, so only the waiting can be interrupted.
  Effect.uninterruptibleMask((restore) =>
    Effect.gen(function* () {
      const { network } = endpoint
      const timer = new Timer(endpoint.timeouts)
      for (;;) {
        const listener = endpoint.descriptor
        if (listener?.state !== "listening") return yield* new Closed({ reason: "local" })
        const descriptor = listener.accept()
        if (typeof descriptor === "string") return yield* new SocketError({ code: descriptor })
        if (descriptor !== undefined) {
          const { family, options } = endpoint
          return yield* Effect.flatMap(Endpoint.make({ network, family, options, descriptor }), makeClient)
        }
        const ready = () =>
          endpoint.descriptor !== listener || listener.state !== "listening" || listener.hasPending
        if (!(yield* restore(timer.wait(listener.readable, ready)))) {
          // The system may hold a connection that the event loop has not yet reported.
          yield* restore(network.turn)
          if (!ready()) return yield* new Timeout()
        }
      }
    }),
  )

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
  const accept = acceptOn(endpoint)
  return {
    _tag: "Server",
    ...commonMethods(endpoint, {
      guard: (operation) => endpoint.whenOpen(operation),
      admit: (descriptor) => descriptor.listen(backlog),
    }),
    accept,
    serve: (handler) => serve(accept, handler),
  }
}
