// Standard input as a byte source. Nothing touches the descriptor before the first read.
import * as NodeFs from "node:fs"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as ByteChannel from "../../files/ByteChannel.js"
import { CantRead } from "../../services/errors/io.js"
import { names } from "../../services/Stdio.js"
import { kindOf, nextTurn, reasonOf } from "./descriptors.js"

type Next = Effect.Effect<Option.Option<Uint8Array>, CantRead>

const CHUNK_SIZE = 256 * 1024

const failure = (error: unknown) => new CantRead({ filename: names.stdin, reason: reasonOf(error) })

/** Not through `process.stdin`, which takes a directory for an empty file. An interruption takes no byte. */
const fromFile: Next = Effect.andThen(
  nextTurn,
  Effect.try({
    try: () => {
      const chunk = new Uint8Array(CHUNK_SIZE)
      const count = NodeFs.readSync(0, chunk)
      return count === 0 ? Option.none() : Option.some(count < CHUNK_SIZE ? chunk.slice(0, count) : chunk)
    },
    catch: failure,
  }),
)

/**
 * Pipes and terminals go through `process.stdin`, which flows only while a read waits. So a fast writer
 * is held back, and an idle source does not keep the process alive.
 */
const fromStream = (): Next => {
  const stream = process.stdin
  // A chunk stays here until a reader takes it, so that an interrupted read loses nothing.
  const arrived: Array<Uint8Array> = []

  const waiting = new Set<() => void>()

  const onData = (chunk: Buffer | string) => {
    const { buffer, byteOffset, length } =
      typeof chunk === "string" ? Buffer.from(chunk, stream.readableEncoding ?? undefined) : chunk
    arrived.push(new Uint8Array(buffer, byteOffset, length))
    wakeAll()
  }

  const wakeAll = () => {
    for (const wake of Array.from(waiting)) wake()
  }

  // Not at once: paused within its own "data" event, the stream goes on reading ahead.
  const pauseIfIdle = () =>
    setImmediate(() => {
      if (waiting.size === 0) stream.pause().off("data", onData)
    })

  const activity = Effect.async<void>((resume) => {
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

  const next: Next = Effect.suspend(() => {
    if (arrived.length > 0) return Effect.succeed(Option.fromNullable(arrived.shift()))
    if (stream.errored) return failure(stream.errored)
    if (stream.readableEnded || stream.destroyed) return Effect.succeedNone
    return Effect.andThen(activity, next)
  })
  return next
}

export const makeStdin = (): ByteChannel.ByteSource => {
  let next: Next | undefined
  return ByteChannel.makeSource(
    names.stdin,
    Effect.suspend(() => (next ??= kindOf(0) === "file" ? fromFile : fromStream())),
  )
}
