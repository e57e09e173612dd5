// What it costs for many fibers to send on one connection, as a multiplexed client's do.
import { Tcp } from "avram-effect"
import { Effect, Fiber } from "effect"
import type { Cost } from "./tcpLoad.js"

const ROUNDS = 9
const REQUEST = "PING\r\n"

/** A way of running an effect so many times. */
type Style = <A, E>(send: Effect.Effect<A, E>, times: number) => Effect.Effect<unknown, E>

const oneFiber: Style = (send, times) => Effect.replicateEffect(send, times)

const fibersInTurn: Style = (send, times) =>
  Effect.replicateEffect(Effect.flatMap(Effect.fork(send), Fiber.await), times)

const fibersAtOnce: Style = (send, times) =>
  Effect.flatMap(Effect.replicateEffect(Effect.fork(send), times), Effect.forEach(Fiber.await))

/** The time until the peer has received all of the sends. */
const millisFor = Effect.fnUntraced(function* (style: Style, sends: number) {
  const server = yield* Tcp.bind("127.0.0.1", 0)
  const near = yield* Tcp.connect("127.0.0.1", (yield* server.getsockname).port)
  const far = yield* server.accept
  const reading = yield* Effect.fork(far.receive(REQUEST.length * sends))
  const start = performance.now()
  yield* style(near.send(REQUEST), sends)
  yield* Fiber.join(reading)
  return performance.now() - start
}, Effect.scoped)

const medianRatio = (baseline: Style, sends: number): Cost["measure"] =>
  Effect.all([millisFor(baseline, sends), millisFor(fibersAtOnce, sends)]).pipe(
    Effect.map(([inTurn, atOnce]) => atOnce / inTurn),
    Effect.replicateEffect(ROUNDS),
    Effect.map((ratios) => ratios.toSorted((a, b) => a - b)[ROUNDS >> 1] ?? NaN),
  )

/** Starting a fiber costs more than a send does, so the second row of each pair is mostly Effect's own cost. */
export const concurrentSends: ReadonlyArray<Cost> = [1000, 10_000].flatMap((sends) => [
  {
    name: `${sends.toLocaleString("en")} concurrent sends`,
    unit: "x in turn",
    ceiling: 3,
    measure: medianRatio(fibersInTurn, sends),
  },
  {
    name: "  against a single fiber",
    unit: "x in turn",
    ceiling: Infinity,
    measure: medianRatio(oneFiber, sends),
  },
])
