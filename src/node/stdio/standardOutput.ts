/** The process's standard output and error as byte sinks. A write ends when the system has every byte of it. */
import * as NodeFs from "node:fs"
import * as Effect from "effect/Effect"
import { borrowing } from "../../bytes/lending.js"
import * as ByteChannel from "../../files/ByteChannel.js"
import { CantWrite } from "../../errors/io.js"
import { names } from "../../services/Stdio.js"
import { giveWay } from "../../scheduler/tasks.js"
import { kindOf, reasonOf } from "./descriptors.js"

type Write = (bytes: Uint8Array) => Effect.Effect<void, CantWrite>

/** A file is written by its descriptor. Node's stream for a file ignores a short write, and so would hide a full disk. */
const toFile =
  (descriptor: number, filename: string): Write =>
  (bytes) =>
    Effect.try({
      try: () => {
        for (let written = 0; written < bytes.length; )
          written += NodeFs.writeSync(descriptor, bytes, written)
      },
      catch: (error) => new CantWrite({ filename, reason: reasonOf(error) }),
    })

/** A stream's `error` event ends the process unless it has a listener. The write's callback gets the same error. */
const ignore = () => {}

/** Node makes pipes non-blocking, so only its stream can wait for a slow reader. */
const toStream = (stream: NodeJS.WriteStream, filename: string): Write => {
  stream.off("error", ignore).on("error", ignore)
  return (bytes) =>
    Effect.async((resume) => {
      stream.write(bytes, (error) =>
        resume(error ? Effect.fail(new CantWrite({ filename, reason: reasonOf(error) })) : Effect.void),
      )
    })
}

/** A new sink over standard output or error. */
export const makeOutput = (which: "stdout" | "stderr"): ByteChannel.ByteSink => {
  const descriptor = which === "stdout" ? 1 : 2
  const name = names[which]
  let write: Write | undefined
  const sink = ByteChannel.makeSink(name, (bytes) => {
    write ??= kindOf(descriptor) === "file" ? toFile(descriptor, name) : toStream(process[which], name)
    // A loop of writes that never wait, or that fail at once, would otherwise shut out signals and timers.
    return Effect.zipRight(giveWay, write(bytes))
  })
  return kindOf(descriptor) === "file" ? borrowing(sink) : sink
}

/** Waits for what others, such as `console.log`, have left in the queue of standard output and error. */
export const drain: Effect.Effect<void> = Effect.forEach(
  ["stdout", "stderr"] as const,
  (which) =>
    Effect.suspend(() =>
      process[which].writableLength === 0
        ? Effect.void
        : Effect.ignore(toStream(process[which], names[which])(new Uint8Array(0))),
    ),
  { discard: true },
)
