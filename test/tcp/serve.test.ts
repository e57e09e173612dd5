// How `serve` ends: at once, or with a grace period.
import { expect } from "@effect/vitest"
import { Effect, Fiber, Option } from "effect"
import * as Tcp from "../../src/tcp/Tcp.js"
import { contract, elapse, failure, LOOPBACK, listening, settle, text } from "./harness.js"

/** A server whose handler greets, sleeps for as many seconds as it is told, and answers. */
const sleepy = Effect.fnUntraced(function* (options: Tcp.ServeOptions) {
  const { server, port } = yield* listening()
  const handler = Effect.fnUntraced(function* (client: Tcp.Client) {
    const seconds = Number(yield* text(client.receive()))
    yield* client.send("started\n")
    yield* Effect.onInterrupt(Effect.sleep(seconds * 1000), () => Effect.ignore(client.send("cut short")))
    yield* client.send("done")
  }, Effect.ignore)
  const serving = yield* Effect.fork(server.serve(handler, options))
  const ask = Effect.fnUntraced(function* (seconds: number) {
    const client = yield* Tcp.connect(LOOPBACK, port)
    yield* Effect.all([client.send(`${seconds}\n`), client.receive(), settle])
    return text(client.receive("*a"))
  })
  return { server, port, serving, ask }
})

contract("the end of serve cleans up after all of its handlers at once", () =>
  Effect.gen(function* () {
    const { server, port } = yield* listening()
    const [handlers, allCleaning] = [40, yield* Effect.makeLatch()]
    let cleaning = 0
    const cleanUp = Effect.suspend(() => (++cleaning === handlers ? allCleaning.open : allCleaning.await))
    const handler = (client: Tcp.Client) =>
      Effect.ensuring(Effect.zipRight(Effect.ignore(client.send("\n")), Effect.never), cleanUp)
    const serving = yield* Effect.fork(server.serve(handler))
    const clients = yield* Effect.replicateEffect(Tcp.connect(LOOPBACK, port), handlers)
    yield* Effect.forEach(clients, (client) => client.receive())
    yield* Fiber.interrupt(serving)
    expect(cleaning).toBe(handlers)
  }),
)

contract(
  "without a grace period, an interrupted serve cuts its handlers short and leaves the server open",
  () =>
    Effect.gen(function* () {
      const { server, serving, ask } = yield* sleepy({})
      const answer = yield* ask(1)
      yield* Fiber.interrupt(serving)
      expect(yield* answer).toBe("cut short")
      expect(yield* server.getfd).toBeGreaterThan(2)
    }),
)

for (const way of ["an interruption", "closing the server"])
  contract(`after ${way}, callers are refused and handlers have the grace period`, () =>
    Effect.gen(function* () {
      const { server, port, serving, ask } = yield* sleepy({ gracePeriod: "5 seconds" })
      const [quick, slow] = [yield* ask(3), yield* ask(60)]
      yield* way === "an interruption" ? Fiber.interruptFork(serving) : server.close
      yield* Effect.repeatN(settle, 3)
      expect(yield* failure(Tcp.connect(LOOPBACK, port))).toMatchObject({ _tag: "ConnectionRefused" })
      yield* elapse(4)
      expect([yield* quick, yield* Fiber.poll(serving)]).toEqual(["done", Option.none()])
      yield* elapse(1)
      expect(yield* slow).toBe("cut short")
      yield* Fiber.await(serving)
    }),
  )

contract("a graceful shutdown ends as soon as its handlers have, and null is no deadline", () =>
  Effect.gen(function* () {
    const { serving, ask } = yield* sleepy({ gracePeriod: null })
    const answer = yield* ask(3600)
    yield* Fiber.interruptFork(serving)
    yield* elapse(3600)
    expect(yield* answer).toBe("done")
    yield* Fiber.await(serving)
  }),
)

contract("a grace period that is not a time is refused", () =>
  Effect.gen(function* () {
    const { serving } = yield* sleepy({ gracePeriod: NaN })
    expect(yield* failure(Fiber.join(serving))).toMatchObject({ message: "invalid argument" })
  }),
)
