/** A listening socket, and how it accepts a connection. */
import * as Effect from "effect/Effect"
import { Limits } from "../services/Limits.js"
import { atomically } from "../effectInternals/atomically.js"
import { makeClient } from "./client.js"
import { commonMethods } from "./common.js"
import { Endpoint } from "./endpoint.js"
import { Closed, SocketError, Timeout } from "./errors.js"
import { serving } from "./serve.js"
import type { Server } from "./sockets.js"
import { Timer } from "./timer.js"

/** Waits until a connection can be accepted, and gives the listening descriptor that has it. */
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

/**
 * Accepts one connection. The client's endpoint is made first, so that taking the connection from the queue is the
 * call's last step, and an interruption cannot lose it.
 */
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

/** The server for an endpoint whose descriptor is listening. */
export const makeServer = (endpoint: Endpoint, backlog: number): Server => {
  const accept = Effect.suspend(() => acceptOn(endpoint, new Timer(endpoint.timeouts)))
  const common = commonMethods<Closed>(endpoint, {
    guard: (operation) => endpoint.whenOpen(operation),
    admit: (descriptor) => descriptor.listen(backlog),
  })
  return { _tag: "Server", ...common, accept, serve: serving({ accept, close: common.close }) }
}
