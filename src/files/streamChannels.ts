/** Adapts Effect's `Stream` and `Sink` to byte sources and sinks. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Queue from "effect/Queue"
import type * as Scope from "effect/Scope"
import type * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import * as Take from "effect/Take"
import type { ByteSource } from "../bytes/channels.js"
import { type Backlog, queuedSource } from "./queuedSource.js"

/**
 * A source of a stream's bytes. A stream cannot go on after it has been interrupted, but a source must. So the stream
 * runs in a fiber of its own, which waits after each of its chunks until a reader finds the backlog empty.
 */
export const sourceOfStream = <E, R>(
  name: string,
  stream: Stream.Stream<Uint8Array, E, R>,
): Effect.Effect<ByteSource<E>, never, R | Scope.Scope> =>
  Effect.suspend(() => {
    const wanted = Effect.unsafeMakeLatch()
    const supplied = Effect.unsafeMakeLatch()
    let ending: Exit.Exit<void, E> | undefined
    let add: Backlog["add"]

    const source = queuedSource(name, (backlog) => {
      add = backlog.add
      return Effect.suspend(() => {
        if (!backlog.isEmpty()) return Effect.succeed(true)
        if (ending !== undefined) return Exit.as(ending, false)
        supplied.unsafeClose()
        wanted.unsafeOpen()
        return Effect.as(supplied.await, true)
      })
    })

    const supplying = Stream.runForEachChunk(stream, (chunks) => {
      for (const chunk of chunks) add(chunk)
      wanted.unsafeClose()
      supplied.unsafeOpen()
      return wanted.await
    })

    return Effect.map(Effect.forkScoped(Effect.interruptible(wanted.whenOpen(supplying))), (fiber) => {
      fiber.addObserver((exit) => {
        ending = exit
        supplied.unsafeOpen()
      })
      return source
    })
  })

/** Runs a `Sink` on the chunks that `produce` passes to `emit`. The producer is interrupted if the `Sink` ends first. */
export const feedSink = <A, L, E, R, E1, R1>(
  sink: Sink.Sink<A, Uint8Array, L, E, R>,
  produce: (emit: (bytes: Uint8Array) => Effect.Effect<void>) => Effect.Effect<unknown, E1, R1>,
): Effect.Effect<A, E | E1, R | R1> =>
  Effect.scopedWith((scope) =>
    Effect.gen(function* () {
      const queue = yield* Queue.bounded<Take.Take<Uint8Array, E1>>(1)
      const producing = Effect.matchCauseEffect(
        Effect.suspend(() => produce((bytes) => Effect.asVoid(queue.offer(Take.of(bytes))))),
        {
          onSuccess: () => queue.offer(Take.end),
          onFailure: (cause) => queue.offer(Take.failCause(cause)),
        },
      )
      yield* Effect.forkIn(Effect.interruptible(producing), scope)
      return yield* Stream.run(Stream.flattenTake(Stream.repeatEffect(queue.take)), sink)
    }),
  )
