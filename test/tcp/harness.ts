// The contract suite: every test made with `contract` runs on the real network and on the one in memory.
import { networkInterfaces } from "node:os"
import { describe, it } from "@effect/vitest"
import { Effect, type Layer, type Scope, TestClock, type TestServices } from "effect"
import * as NodeTcp from "../../src/node/NodeTcp.js"
import * as Tcp from "../../src/tcp/Tcp.js"
import * as MemoryTcp from "../../src/testing/MemoryTcp.js"
import { yieldingScheduler } from "../support/yieldingScheduler.js"

type Test = () => Effect.Effect<unknown, unknown, Tcp.Tcp | Scope.Scope | TestServices.TestServices>

/** `npm run test:slow` sets `TCP_SEED` to 1. Set it yourself to try other interleavings. */
const seed = process.env.TCP_SEED

/**
 * Both layers run on `TestClock`, so no test depends on how fast the machine is. Given a seed, each runs a second
 * time with fibers that yield at every step.
 */
export const contract = (
  name: string,
  test: Test,
  layers: Record<string, Layer.Layer<Tcp.Tcp>> = { NodeTcp: NodeTcp.layer, MemoryTcp: MemoryTcp.layer },
): void => {
  describe(name, () => {
    for (const [label, layer] of Object.entries(layers)) {
      it.scoped(label, () => Effect.provide(test(), layer))
      if (seed === undefined) continue
      it.scoped(`${label}, yielding at every step`, () =>
        Effect.withScheduler(Effect.provide(test(), layer), yieldingScheduler(Number(seed))),
      )
    }
  })
}

export const LOOPBACK = "127.0.0.1"

/** Some containers have no IPv6, even on loopback. */
export const hasIpv6: boolean = Object.values(networkInterfaces())
  .flat()
  .some((found) => found?.address === "::1")

export const bytes = (text: string): Uint8Array => new TextEncoder().encode(text)

export const decode = (data: Uint8Array): string => new TextDecoder().decode(data)

export const text = <E, R>(effect: Effect.Effect<Uint8Array, E, R>): Effect.Effect<string, E, R> =>
  Effect.map(effect, decode)

/** Bytes in which any loss, repeat or reordering shows. */
export const pattern = (length: number): Uint8Array => {
  const data = new Uint8Array(length)
  for (let at = 0; at < length; at++) data[at] = at + (at >>> 8) + (at >>> 16)
  return data
}

export const same = (a: Uint8Array, b: Uint8Array): boolean => Buffer.compare(a, b) === 0

/** More than the buffers of a loopback connection hold. */
export const FLOOD = 40 * 2 ** 20

export const listening = (host: string = LOOPBACK, backlog?: number) =>
  Effect.gen(function* () {
    const server = yield* Tcp.bind(host, 0, backlog)
    return { server, port: (yield* server.getsockname).port }
  })

/** The two ends of a new connection. */
export const pair = Effect.gen(function* () {
  const { server, port } = yield* listening()
  const near = yield* Tcp.connect(LOOPBACK, port)
  const far = yield* server.accept
  yield* server.close
  return [near, far] as const
})

export const reset = (client: Tcp.Client) =>
  Effect.zipRight(client.setoption("linger", { on: true, timeout: 0 }), client.close)

/** Lets other fibers and the event loop run until they wait. `TestClock` does not move. */
export const settle: Effect.Effect<void> = Effect.repeatN(
  Effect.async<void>((resume) => void setImmediate(() => resume(Effect.void))),
  10,
)

export const elapse = (seconds: number): Effect.Effect<void> =>
  settle.pipe(Effect.zipRight(TestClock.adjust(seconds * 1000)), Effect.zipRight(settle))

/** Runs an effect while time passes. */
export const inTime = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.raceFirst(effect, Effect.forever(elapse(1)))

/** The error of a call that must fail, as plain data with `partial` as text. */
export const failure = <A, E extends Error, R>(effect: Effect.Effect<A, E, R>) =>
  Effect.map(
    Effect.flip(effect),
    (error): Record<string, unknown> => ({
      ...Object.fromEntries(Object.entries(error)),
      message: error.message,
      ...("partial" in error && error.partial instanceof Uint8Array
        ? { partial: decode(error.partial) }
        : {}),
    }),
  )
