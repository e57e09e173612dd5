/** Writing to a sink in the manual's way, where an i/o error is reported and the program goes on. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type { ByteSink } from "../services/channels.js"
import { CantWrite } from "../services/Errors.js"
import { report, type Reporter } from "../services/Reporter.js"
import type { EncodedFile } from "./encoding.js"

/** Whether everything was written. A failure has already been reported. */
export type Sent = Either.Either<void, CantWrite>

export const writeChunks = <E>(sink: ByteSink<E>, chunks: Iterable<Uint8Array>): Effect.Effect<void, E> =>
  Effect.gen(function* () {
    for (const chunk of chunks) yield* sink.write(chunk)
  })

export const writeEncoded = <E>(
  sink: ByteSink<E>,
  { chunks, isScript }: EncodedFile,
): Effect.Effect<void, E> =>
  Effect.zipRight(
    writeChunks(sink, chunks),
    isScript && sink.markExecutable ? sink.markExecutable : Effect.void,
  )

/** Reports a failure to write and gives it as the result. A sink's own errors, such as a timeout, pass through. */
export const nonFatal = <E>(
  writing: Effect.Effect<void, E | CantWrite>,
): Effect.Effect<Sent, Exclude<E, CantWrite>, Reporter> =>
  Effect.matchEffect(writing, {
    onSuccess: () => Effect.succeed(Either.void),
    onFailure: (error) =>
      error instanceof CantWrite
        ? Effect.as(report(error), Either.left(error))
        : // TypeScript does not narrow a type parameter by exclusion.
          Effect.fail(error as Exclude<E, CantWrite>),
  })
