/**
 * Spreads blocks over workers, and hands on their results in order.
 *
 * Work starts here, and workers are started only once it has proved heavy. They take over as they become ready.
 * Whatever a worker declines or loses is evaluated here when its turn comes, so effects and the first exception
 * happen exactly as they would with no workers.
 */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Queue from "effect/Queue"
import type { Pace } from "./pace.js"
import type { Worker, Workers } from "./pool.js"
import type { Send } from "./shipment.js"

export interface Block<E, R> {
  readonly units: number
  /** About how many milliseconds it costs to move it to a worker and back. */
  readonly fare: number
  readonly input: Effect.Effect<Uint8Array>
  /** Evaluates it here, and hands on its results. */
  readonly evaluate: Effect.Effect<void, E, R>
  /** Hands on the results in a worker's output. */
  readonly deliver: (output: Uint8Array) => Effect.Effect<void, E, R>
}

/** Waits for a block of at most about so many units, or gives none at the end. */
export type Blocks<E, R> = (size: number) => Effect.Effect<Option.Option<Block<E, R>>, E, R>

/** How many blocks for each worker may be ahead of the first unfinished one. That bounds the memory. */
const LOOK_AHEAD = 4

export const schedule = <E, R>(
  { workers, patience }: Workers,
  send: Send,
  pace: Pace,
  next: Blocks<E, R>,
): Effect.Effect<void, E, R> =>
  Effect.scopedWith((scope) =>
    Effect.gen(function* () {
      const idle = yield* Queue.unbounded<Worker | "here">()
      /** What is to be done for each block, in order, and then none. */
      const turns = yield* Queue.bounded<Option.Option<Effect.Effect<void, E, R>>>(
        LOOK_AHEAD * workers.length + 1,
      )
      const fork = <A, R2>(effect: Effect.Effect<A, never, R2>) =>
        Effect.forkIn(Effect.interruptible(effect), scope)
      let working = 0
      let isHereBusy = false
      let isRecruited = false

      const useHereIfNeeded = (): void => {
        if (working > 0 || isHereBusy) return
        isHereBusy = true
        Queue.unsafeOffer(idle, "here")
      }
      const enlist = (worker: Worker): Effect.Effect<void> =>
        Effect.matchEffect(worker.ready, {
          onSuccess: () => Effect.sync(() => void (working++, Queue.unsafeOffer(idle, worker))),
          onFailure: () => Effect.delay(enlist(worker), "1 second"),
        })
      const dismiss = Effect.sync(() => {
        working--
        useHereIfNeeded()
      })
      const recruit = Effect.suspend(() => {
        if (isRecruited || pace.mustStay) return Effect.void
        isRecruited = pace.isHeavy = true
        return Effect.forEach(workers, (worker) => fork(enlist(worker)), { discard: true })
      })

      const evaluateHere = Effect.fnUntraced(function* (block: Block<E, R>) {
        // A single item can take long, and the others should not wait to find that out.
        const alarm = yield* fork(
          Effect.delay(Effect.uninterruptible(recruit), Math.max(patience + block.fare - pace.excess, 0)),
        )
        const began = performance.now()
        yield* block.evaluate
        const millis = performance.now() - began
        yield* Fiber.interrupt(alarm)
        pace.evaluated(block.units, millis)
        if ((pace.excess += millis - block.fare) > patience) yield* recruit
        isHereBusy = false
        useHereIfNeeded()
      })

      /** Gives what is left to do when the block's turn comes. */
      const evaluateOn = Effect.fnUntraced(function* (worker: Worker, block: Block<E, R>) {
        const input = yield* block.input
        const reply = Option.getOrUndefined(yield* Effect.option(send(worker, input)))
        if (reply?.kind === "Done") {
          pace.evaluated(block.units, reply.millis)
          pace.returned(block.units, Math.max(input.length, reply.output.length / 16))
        } else if (reply !== undefined) pace.declined()
        yield* reply === undefined || pace.mustStay ? dismiss : Queue.offer(idle, worker)
        if (reply === undefined) yield* fork(Effect.delay(enlist(worker), "1 second"))
        return reply?.kind === "Done" ? block.deliver(reply.output) : block.evaluate
      })

      const dispatch = Effect.gen(function* () {
        for (;;) {
          const lane = yield* Queue.take(idle)
          const block = yield* next(pace.nextSize)
          if (Option.isNone(block)) return yield* Queue.offer(turns, Option.none())
          const turn =
            lane === "here"
              ? evaluateHere(block.value)
              : Effect.flatten(Fiber.join(yield* fork(evaluateOn(lane, block.value))))
          yield* Queue.offer(turns, Option.some(turn))
        }
      })

      if (pace.isHeavy) yield* Effect.zipRight(recruit, Effect.yieldNow())
      useHereIfNeeded()
      // A failure to read comes after the results of all that was read before it.
      yield* fork(
        Effect.catchAllCause(dispatch, (cause) => Queue.offer(turns, Option.some(Effect.failCause(cause)))),
      )
      for (let turn = yield* Queue.take(turns); Option.isSome(turn); turn = yield* Queue.take(turns))
        yield* turn.value
    }),
  )
