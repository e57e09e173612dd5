/** The progress line that `AVRAM_PROGRESS` asks for. It is redrawn in place, and erased before any other output. */
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import type { ByteSink } from "../files/ByteChannel.js"
import * as Machine from "../machine/Machine.js"
import { Reporter } from "../services/Reporter.js"
import { Stdio } from "../services/Stdio.js"
import type { Command } from "./status.js"

/** In milliseconds. A run that ends before the first update shows nothing. */
const firstUpdate = 1000
const updateInterval = 250

const eraseLine = "\r\u001b[K"
const lineBreak = 10

const progressLine = (milliseconds: number, steps: number): string => {
  const megabytes = Math.round(process.memoryUsage.rss() / 2 ** 20)
  return `${(milliseconds / 1000).toFixed(1)} s, ${(steps / 1e6).toFixed(1)} million steps, ${megabytes} MB`
}

/** Runs a command with the line shown while it evaluates, and erases the line afterwards. */
export const showingProgress = (command: Command): Command =>
  Effect.gen(function* () {
    const stdio = yield* Stdio
    const reporter = yield* Reporter
    const started = yield* Clock.currentTimeMillis
    let nextUpdate = started + firstUpdate
    let isShown = false
    // Whether the program's output ends in an unfinished line, which drawing would erase.
    let isMidLine = false

    const draw = (text: string) => Effect.ignore(stdio.stderr.write(Buffer.from(eraseLine + text)))
    const erase = Effect.suspend(() => {
      if (!isShown) return Effect.void
      isShown = false
      return draw("")
    })
    const update = ({ steps }: { readonly steps: number }) =>
      Effect.flatMap(Clock.currentTimeMillis, (now) => {
        if (now < nextUpdate || isMidLine) return Effect.void
        nextUpdate = now + updateInterval
        isShown = true
        return draw(progressLine(now - started, steps))
      })
    const sharingTerminal = (sink: ByteSink): ByteSink => ({
      ...sink,
      write: (bytes) =>
        Effect.flatMap(erase, () => {
          if (bytes.length > 0) isMidLine = bytes.at(-1) !== lineBreak
          return sink.write(bytes)
        }),
    })

    return yield* Machine.withProgress(command, update).pipe(
      Effect.provideService(Stdio, {
        ...stdio,
        stdout: stdio.isTerminal.stdout ? sharingTerminal(stdio.stdout) : stdio.stdout,
      }),
      Effect.provideService(Reporter, {
        warn: (message) => Effect.zipRight(erase, reporter.warn(message)),
        relay: (message) => Effect.zipRight(erase, reporter.relay(message)),
      }),
      Effect.ensuring(erase),
    )
  })
