/** The jobs of one of a server's lanes: requests on their way in, under way, or on their way out. */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Worker } from "../../parallel/pool.js"
import { encodeReply } from "../../parallel/wire.js"
import { concat } from "../../bytes/bytes.js"
import { type Answer, LEASE, LONG_POLL, PIECE } from "./protocol.js"

type Answering = Effect.Effect<typeof Answer.Type>

interface Job {
  readonly pieces: Array<Uint8Array>
  size: number
  askedAt: number
  evaluation?: Fiber.Fiber<Uint8Array>
}

export interface Jobs {
  readonly put: (name: string, offset: number, total: number, bytes: Uint8Array) => Answering
  readonly get: (name: string, offset: number) => Answering
  readonly drop: (name: string) => Effect.Effect<void>
}

export const makeJobs = (
  exchange: Worker["exchange"],
  maxRequest: number,
): Effect.Effect<Jobs, never, Scope.Scope> =>
  Effect.gen(function* () {
    const scope = yield* Effect.scope
    const jobs = new Map<string, Job>()

    const drop: Jobs["drop"] = (name) =>
      Effect.suspend(() => {
        const evaluation = jobs.get(name)?.evaluation
        jobs.delete(name)
        return evaluation === undefined ? Effect.void : Fiber.interruptFork(evaluation)
      })

    const get: Jobs["get"] = Effect.fnUntraced(function* (name, offset) {
      const job = jobs.get(name)
      if (job?.evaluation === undefined) return { _tag: "Unknown" } as const
      job.askedAt = performance.now()
      const exit = yield* Effect.timeoutOption(Fiber.await(job.evaluation), LONG_POLL)
      if (Option.isNone(exit)) return { _tag: "Pending" } as const
      if (exit.value._tag === "Failure") return { _tag: "Unknown" } as const
      const reply = exit.value.value
      if (offset + PIECE >= reply.length) jobs.delete(name)
      return { _tag: "Piece", total: reply.length, bytes: reply.subarray(offset, offset + PIECE) } as const
    })

    const put: Jobs["put"] = Effect.fnUntraced(function* (name, offset, total, bytes) {
      if (Math.max(total, offset + bytes.length) > maxRequest) return { _tag: "TooLarge" } as const
      if (offset === 0 && !jobs.has(name)) jobs.set(name, { pieces: [], size: 0, askedAt: 0 })
      const job = jobs.get(name)
      if (job === undefined || offset > job.size) return { _tag: "Unknown" } as const
      job.askedAt = performance.now()
      // The cluster may deliver a piece twice.
      if (offset === job.size && job.evaluation === undefined) {
        job.pieces.push(new Uint8Array(bytes))
        if ((job.size += bytes.length) >= total) {
          const reply = Effect.orElseSucceed(exchange(concat(job.pieces.splice(0))), () =>
            encodeReply("Declined"),
          )
          job.evaluation = yield* Effect.forkIn(Effect.interruptible(reply), scope)
        }
      }
      return job.size < total ? ({ _tag: "Pending" } as const) : yield* get(name, 0)
    })

    const abandoned = (): Array<string> =>
      [...jobs].filter(([, { askedAt }]) => performance.now() - askedAt > LEASE).map(([name]) => name)
    yield* Effect.suspend(() => Effect.forEach(abandoned(), drop)).pipe(
      Effect.delay(LONG_POLL),
      Effect.forever,
      Effect.interruptible,
      Effect.forkScoped,
    )
    return { put, get, drop }
  })
