/** `server.serve`: a loop that accepts clients and runs a handler for each, and how that loop shuts down. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Schedule from "effect/Schedule"
import * as Scope from "effect/Scope"
import { Condition } from "./condition.js"
import { SocketError } from "./errors.js"
import type { Client, ServeOptions, Server } from "./sockets.js"
import { Timer, toSeconds } from "./timer.js"

/** The errors that mean that the system is short of something which comes back as clients leave. */
const SHORTAGES: ReadonlyArray<string> = ["EMFILE", "ENFILE", "ENOBUFS", "ENOMEM"]
const PAUSE_AT_SHORTAGE = "50 millis"

const retryingShortages = (accept: Server["accept"]): Server["accept"] =>
  Effect.retry(accept, {
    while: (error) => error._tag === "SocketError" && SHORTAGES.includes(error.code),
    schedule: Schedule.spaced(PAUSE_AT_SHORTAGE),
  })

/** The fibers of the handlers that are running. */
class Handlers {
  private readonly fibers = new Set<Fiber.RuntimeFiber<unknown>>()
  private readonly oneEnded = new Condition()

  add(fiber: Fiber.RuntimeFiber<unknown>): void {
    this.fibers.add(fiber)
    fiber.addObserver(() => {
      this.fibers.delete(fiber)
      this.oneEnded.notify()
    })
  }

  /** Waits so many seconds for the handlers to end, or for ever with -1, and then interrupts the rest all at once. */
  stopAfter(seconds: number): Effect.Effect<void> {
    const areDone = () => this.fibers.size === 0
    return Effect.suspend(() =>
      areDone() ? Effect.void : new Timer({ block: seconds, total: -1 }).wait(this.oneEnded, areDone),
    ).pipe(Effect.zipRight(Effect.suspend(() => Fiber.interruptAll([...this.fibers]))))
  }
}

/** Accepts one client, and starts a fiber that runs the handler and then closes the client. */
const startHandler = <R>(
  accept: Server["accept"],
  handler: (client: Client) => Effect.Effect<unknown, never, R>,
  handlers: Handlers,
) =>
  // Only the wait can be interrupted, so an accepted client always has a fiber to close it.
  Effect.uninterruptibleMask((restore) =>
    Effect.gen(function* () {
      const scope = yield* Scope.make()
      const client = yield* restore(Scope.extend(accept, scope)).pipe(
        Effect.onError((cause) => Scope.close(scope, Exit.failCause(cause))),
      )
      const session = Effect.interruptible(Effect.suspend(() => handler(client))).pipe(
        Effect.tapDefect((cause) => Effect.logError(`the handler for ${client.name} died`, cause)),
      )
      handlers.add(yield* Effect.forkDaemon(Scope.use(session, scope)))
    }),
  )

/** The `serve` method of a server with the given `accept` and `close`. */
export const serving =
  ({ accept, close }: Pick<Server, "accept" | "close">): Server["serve"] =>
  (handler, { gracePeriod }: ServeOptions = {}) =>
    Effect.suspend(() => {
      const handlers = new Handlers()
      const seconds = gracePeriod === undefined ? 0 : toSeconds(gracePeriod)
      if (Number.isNaN(seconds)) return Effect.fail(new SocketError({ code: "EINVAL" }))
      return Effect.forever(startHandler(retryingShortages(accept), handler, handlers)).pipe(
        Effect.ensuring(gracePeriod === undefined ? Effect.void : close),
        Effect.ensuring(handlers.stopAfter(seconds)),
      )
    })
