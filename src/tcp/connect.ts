/** What `Tcp.connect` does with its options. */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { cancellableSleep } from "../effectInternals/testClock.js"
import { invalid } from "./arguments.js"
import { type Spent, Timeout } from "./errors.js"
import type { Client, ConnectError, ConnectOptions, Master, Options } from "./sockets.js"
import { toSeconds } from "./timer.js"

/** Sets the options on a master and connects it. Unlike a master's own timeouts, this one covers the name's look-up. */
export const connectWith = Effect.fnUntraced(function* (
  master: Master,
  host: string,
  port: number,
  { timeout, ...options }: ConnectOptions,
): Effect.fn.Return<Client, ConnectError | Spent> {
  const seconds = toSeconds(timeout)
  if (Number.isNaN(seconds)) return yield* invalid("a timeout", "seconds, a duration or null", timeout)
  // `setoption` refuses a name that is not an option.
  for (const name of Object.keys(options) as Array<keyof Options>) {
    const value = options[name]
    if (value !== undefined) yield* master.setoption(name, value)
  }
  if (seconds < 0) return yield* master.connect(host, port)

  // Closing the master ends its connect at any stage, and does nothing once the master has become a client.
  let hasTimedOut = false
  const alarm = Effect.gen(function* () {
    if (seconds > 0) yield* cancellableSleep(yield* Effect.clock, seconds * 1000)
    hasTimedOut = true
    yield* master.close
  })
  return yield* Effect.acquireUseRelease(
    Effect.forkDaemon(Effect.interruptible(alarm)),
    () => Effect.mapError(master.connect(host, port), (error) => (hasTimedOut ? new Timeout() : error)),
    Fiber.interrupt,
  )
})
