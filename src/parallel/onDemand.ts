/**
 * A thread or a connection that is opened when it is first needed, and opened again after it is lost. It belongs to the
 * scope in which `onDemand` ran, which is that of a pool of workers, and not to whoever needed it first. So
 * interrupting that caller does not close it.
 */
import * as Cause from "effect/Cause"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FiberId from "effect/FiberId"
import * as FiberSet from "effect/FiberSet"
import type * as Scope from "effect/Scope"
import { firstToEnd } from "./firstToEnd.js"
import { WorkerLost } from "./pool.js"

/** An open resource. */
export interface Opened<A> {
  readonly value: A
  /** Fails when the resource is lost. */
  readonly lost: Effect.Effect<never, WorkerLost>
}

/** A handle on a resource that may or may not be open at present. */
export interface OnDemand<A> {
  /** Opens the resource if need be, and runs `f` on it. If the resource is lost meanwhile, `f` is interrupted. */
  readonly use: <B>(f: (value: A) => Effect.Effect<B, WorkerLost>) => Effect.Effect<B, WorkerLost>
  /** Closes the resource, if it is open. The next use opens a new one. */
  readonly close: Effect.Effect<void>
}

/** One attempt to open the resource, and the fiber that holds it open. */
interface Attempt<A> {
  readonly opened: Deferred.Deferred<A, WorkerLost>
  readonly ended: Deferred.Deferred<never, WorkerLost>
  readonly holder: Fiber.RuntimeFiber<unknown>
}

/** After a failure to open, every use fails at once for this long, so that many users make few attempts. */
const RETRY_AFTER = "900 millis"

/** Makes a resource available on demand until the scope closes. */
export const onDemand = <A>(
  open: Effect.Effect<Opened<A>, WorkerLost, Scope.Scope>,
): Effect.Effect<OnDemand<A>, never, Scope.Scope> =>
  Effect.map(FiberSet.makeRuntime<never, unknown, never>(), (fork) => {
    let current: Attempt<A> | undefined

    const begin = (): Attempt<A> => {
      const opened = Deferred.unsafeMake<A, WorkerLost>(FiberId.none)
      const ended = Deferred.unsafeMake<never, WorkerLost>(FiberId.none)
      const failUsers = (cause: unknown): void => {
        const failure = Effect.fail(cause instanceof WorkerLost ? cause : new WorkerLost({ cause }))
        Deferred.unsafeDone(opened, failure)
        Deferred.unsafeDone(ended, failure)
      }
      let wasOpen = false
      const holder = open.pipe(
        Effect.flatMap(({ value, lost }) => {
          wasOpen = true
          return Effect.zipRight(Deferred.succeed(opened, value), lost)
        }),
        Effect.catchAllCause((cause) => Effect.sync(() => failUsers(Cause.squash(cause)))),
        Effect.scoped,
        // No new attempt begins while this fiber lives, so sleeping here is what delays the retry.
        Effect.andThen(() => (wasOpen ? Effect.void : Effect.sleep(RETRY_AFTER))),
        Effect.interruptible,
        fork,
      )
      holder.addObserver(() => failUsers("it was closed"))
      return { opened, ended, holder }
    }

    return {
      use: (f) =>
        Effect.suspend(() => {
          // Begin a new attempt if there has been none, or if the last one's fiber has ended.
          if (current === undefined || current.holder.unsafePoll() !== null) current = begin()
          const { opened, ended } = current
          return Effect.flatMap(Deferred.await(opened), (value) =>
            firstToEnd(f(value), Deferred.await(ended)),
          )
        }),
      close: Effect.suspend(() => (current ? Effect.asVoid(Fiber.interrupt(current.holder)) : Effect.void)),
    }
  })
