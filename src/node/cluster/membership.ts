/** Tells the cluster which of a fixed list of servers answer. It moves the entities of those that do not. */
import { Runner } from "@effect/cluster/Runner"
import * as RunnerAddress from "@effect/cluster/RunnerAddress"
import * as RunnerStorage from "@effect/cluster/RunnerStorage"
import * as Runners from "@effect/cluster/Runners"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Address } from "./options.js"

/** In milliseconds. */
export const PING_INTERVAL = 250
const PING_TIMEOUT = 2000

export const makeMembership = (
  servers: ReadonlyArray<Address>,
): Effect.Effect<RunnerStorage.RunnerStorage["Type"], never, Runners.Runners | Scope.Scope> =>
  Effect.gen(function* () {
    const runners = yield* Runners.Runners
    const answering = new Set<Runner>()
    const watch = Effect.fnUntraced(function* ({ host, port }: Address) {
      const runner = new Runner({ address: RunnerAddress.make(host, port), groups: ["default"], weight: 1 })
      const ping = runners
        .ping(runner.address)
        .pipe(
          Effect.disconnect,
          Effect.timeout(PING_TIMEOUT),
          Effect.catchAllDefect(Effect.fail),
          Effect.match({ onSuccess: () => answering.add(runner), onFailure: () => answering.delete(runner) }),
          Effect.interruptible,
        )
      yield* ping
      yield* Effect.forkScoped(Effect.interruptible(Effect.forever(Effect.delay(ping, PING_INTERVAL))))
    })
    yield* Effect.forEach(servers, watch, { concurrency: "unbounded" })
    const getRunners = Effect.sync(() => Array.from(answering, (runner) => [runner, true] as const))
    return { ...(yield* RunnerStorage.makeMemory), getRunners }
  })
