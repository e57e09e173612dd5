/** Writes encoded files to sinks. A failed write is either an error, or as in the C library is reported and passed over. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type { ByteSink } from "../bytes/channels.js"
import { CantWrite, type MemoryOverflow } from "../errors/Errors.js"
import { report, type Reporter } from "../services/Reporter.js"
import { markAsReported } from "../services/reporting.js"
import { type Lock, makeLock } from "../scheduler/lock.js"
import { allocating } from "../scheduler/slicing.js"
import { giveWay } from "../scheduler/tasks.js"
import type { EncodedFile } from "./encoding.js"
import { onFile } from "./spans.js"

/** Whether everything was written. A failure has already been reported. */
export type Sent = Either.Either<void, CantWrite>

const locks = new WeakMap<object, Lock>()

/** Runs a series of writes under the sink's lock, so that the bytes of other such series do not come between them. */
export const exclusively = <A, E>(sink: object, writing: Effect.Effect<A, E>): Effect.Effect<A, E> => {
  const lock = locks.get(sink) ?? makeLock()
  locks.set(sink, lock)
  return lock(writing)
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

/** `writeFile` fails with this same error when its writer ends. The mark keeps the user from being told twice. */
const reportOnce = (error: CantWrite) => Effect.map(report(error), () => markAsReported(error))

/** Reports a failure to write and gives it as the result. A sink's own errors, such as a timeout, pass through. */
export const nonFatal = <E, R = never>(
  writing: Effect.Effect<void, E, R>,
): Effect.Effect<Sent, Exclude<E, CantWrite>, R | Reporter> =>
  Effect.matchEffect(writing, {
    onSuccess: () => Effect.succeed(Either.void),
    onFailure: (error) =>
      error instanceof CantWrite
        ? Effect.as(reportOnce(error), Either.left(error))
        : // TypeScript does not narrow a type parameter by exclusion.
          Effect.fail(error as Exclude<E, CantWrite>),
  })
