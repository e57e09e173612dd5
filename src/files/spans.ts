/** Gives operations on files their tracing spans, with the attributes `avram.file` and `avram.bytes`. */
import * as Effect from "effect/Effect"
import type { ByteSink } from "../bytes/channels.js"
import { traced } from "../telemetry/tracing.js"

/** Gives an operation a span with the file's name and, if it is known, how many bytes were moved. */
export const onFile = <A, E, R>(
  span: string,
  filename: string,
  operation: Effect.Effect<A, E, R>,
  sizeOf?: (result: A | undefined) => number | undefined,
): Effect.Effect<A, E, R> =>
  traced(span, operation, (result) => {
    const size = sizeOf?.(result)
    return size === undefined ? { "avram.file": filename } : { "avram.file": filename, "avram.bytes": size }
  })

/** {@link onFile} for a write. The operation wraps its sink with `counted`, and the span gets the bytes written to that. */
export const countingWrites = <A, E, R>(
  span: string,
  filename: string,
  operation: (counted: <E1>(sink: ByteSink<E1>) => ByteSink<E1>) => Effect.Effect<A, E, R>,
): Effect.Effect<A, E, R> =>
  Effect.suspend(() => {
    let size = 0
    const counted = <E1>(sink: ByteSink<E1>): ByteSink<E1> => ({
      ...sink,
      write: (bytes) => Effect.map(sink.write(bytes), () => void (size += bytes.length)),
    })
    return onFile(span, filename, operation(counted), () => size)
  })
