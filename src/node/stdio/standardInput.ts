/** The process's standard input as a byte source. Nothing is taken from the descriptor before the first read. */
import * as NodeFs from "node:fs"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { ByteSource } from "../../bytes/channels.js"
import { readingInto } from "../../bytes/lending.js"
import { CantRead } from "../../errors/io.js"
import { type Backlog, queuedSource } from "../../files/queuedSource.js"
import { names } from "../../services/Stdio.js"
import { giveWay } from "../../scheduler/tasks.js"
import { kindOf, reasonOf } from "./descriptors.js"

/** Adds more input to the backlog, and gives false at the end. */
type Fetch = Effect.Effect<boolean, CantRead>

const CHUNK_SIZE = 256 * 1024

const failure = (error: unknown) => new CantRead({ filename: names.stdin, reason: reasonOf(error) })

/** A file is read by its descriptor. `process.stdin` would treat a directory as an empty file, and not as an error. */
const readingFile = <A>(read: () => A): Effect.Effect<A, CantRead> =>
  Effect.zipRight(giveWay, Effect.try({ try: read, catch: failure }))

const fromFile = ({ add }: Backlog): Fetch =>
  readingFile(() => {
    const chunk = new Uint8Array(CHUNK_SIZE)
    const count = NodeFs.readSync(0, chunk)
    add(count < CHUNK_SIZE ? chunk.slice(0, count) : chunk)
    return count > 0
  })

const fromFileInto = (buffer: Uint8Array): ByteSource["read"] =>
  readingFile(() => {
    const count = NodeFs.readSync(0, buffer)
    return count > 0 ? Option.some(buffer.subarray(0, count)) : Option.none()
  })

/**
 * Pipes and terminals go through `process.stdin`, which flows only while a read waits. So a fast writer
 * is held back, and an idle source does not keep the process alive.
 */
const fromStream = ({ add, isEmpty }: Backlog): Fetch => {
  const stream = process.stdin
  const waiting = new Set<() => void>()

  const onData = (chunk: Buffer | string) => {
    const { buffer, byteOffset, length } =
      typeof chunk === "string" ? Buffer.from(chunk, stream.readableEncoding ?? undefined) : chunk
    add(new Uint8Array(buffer, byteOffset, length))
    wakeAll()
  }

  const wakeAll = () => {
    for (const wake of Array.from(waiting)) wake()
  }

  // The pause is deferred, because a stream that is paused inside its own "data" event goes on reading ahead.
  const pauseIfIdle = () =>
    setImmediate(() => {
      if (waiting.size === 0) stream.pause().off("data", onData)
    })

  const hasEnded = () => stream.readableEnded || stream.destroyed

  /** Waits until there is input, or the stream has ended or failed. */
  const activity = Effect.async<void>((resume) => {
    // This is checked in the same step that starts to wait, because an event before that step wakes nobody.
    if (!isEmpty() || hasEnded()) return resume(Effect.void)
    const leave = () => {
      waiting.delete(wake)
      pauseIfIdle()
    }
    const wake = () => {
      leave()
      resume(Effect.void)
    }
    waiting.add(wake)
    stream.off("data", onData).on("data", onData).resume()
    return Effect.sync(leave)
  })

  stream.on("end", wakeAll).on("error", wakeAll)

  return Effect.flatMap(activity, () =>
    isEmpty() && stream.errored ? failure(stream.errored) : Effect.succeed(!hasEnded()),
  )
}

/** A new source over standard input. */
export const makeStdin = (): ByteSource => {
  let queue: Backlog
  let fetch: Fetch | undefined
  const source = queuedSource(names.stdin, (backlog) => {
    queue = backlog
    return Effect.suspend(() => (fetch ??= kindOf(0) === "file" ? fromFile(backlog) : fromStream(backlog)))
  })
  return kindOf(0) === "file"
    ? readingInto(source, (buffer) =>
        Effect.suspend(() => (queue.isEmpty() ? fromFileInto(buffer) : source.read)),
      )
    : source
}
