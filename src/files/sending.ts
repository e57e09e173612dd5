/** Writing to a sink, also in the manual's way, where an i/o error is reported and the program goes on. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type { ByteSink } from "../bytes/channels.js"
import { CantWrite, type MemoryOverflow } from "../errors/Errors.js"
import { report, type Reporter } from "../services/Reporter.js"
import { markAsTold } from "../services/reporting.js"
import { allocating } from "../scheduler/slicing.js"
import { giveWay } from "../scheduler/tasks.js"
import type { EncodedFile } from "./encoding.js"
import { onFile } from "./spans.js"

/** Whether everything was written. A failure has already been reported. */
export type Sent = Either.Either<void, CantWrite>

const locks = new WeakMap<object, Effect.Semaphore>()

/** Keeps what other fibers send to the same sink out of the middle of a file or a tree. */
export const exclusively = <A, E>(sink: object, writing: Effect.Effect<A, E>): Effect.Effect<A, E> => {
  const lock = locks.get(sink) ?? Effect.unsafeMakeSemaphore(1)
  locks.set(sink, lock)
  return lock.withPermits(1)(writing)
}

/** Writes a file to a sink, under a span of this name. */
export const writeEncoded = <E>(
  span: string,
  sink: ByteSink<E>,
  { chunks, isScript = false }: EncodedFile,
): Effect.Effect<void, E | MemoryOverflow> => {
  let size = 0
  const writing = Effect.gen(function* () {
    const next = allocating(() => chunks.next())
    for (let chunk = yield* next; !chunk.done; chunk = yield* next) {
      if (size > 0) yield* giveWay
      yield* sink.write(chunk.value)
      size += chunk.value.length
    }
    if (isScript && sink.markExecutable) yield* sink.markExecutable
  })
  return onFile(span, sink.name, exclusively(sink, writing), () => size)
}

/** A named file fails with the same error in the end, which is then no news. */
const tell = (error: CantWrite) => Effect.map(report(error), () => markAsTold(error))

/** Reports a failure to write and gives it as the result. A sink's own errors, such as a timeout, pass through. */
export const nonFatal = <E, R = never>(
  writing: Effect.Effect<void, E, R>,
): Effect.Effect<Sent, Exclude<E, CantWrite>, R | Reporter> =>
  Effect.matchEffect(writing, {
    onSuccess: () => Effect.succeed(Either.void),
    onFailure: (error) =>
      error instanceof CantWrite
        ? Effect.as(tell(error), Either.left(error))
        : // TypeScript does not narrow a type parameter by exclusion.
          Effect.fail(error as Exclude<E, CantWrite>),
  })
