/** What `outputAsDirected` says to the user on standard output, and hears on standard input. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import { LINE_FEED } from "../data/ascii.js"
import { toBytes } from "../bytes/bytes.js"
import type { ByteSource } from "../bytes/channels.js"
import type { CantRead } from "../errors/Errors.js"
import { type ProgramName, programName } from "../services/ProgramName.js"
import { report, type Reporter } from "../services/Reporter.js"
import { Stdio } from "../services/Stdio.js"
import { reading } from "./receiving.js"
import { nonFatal, type Sent } from "./sending.js"

export interface Dialogue {
  /** Writes a line under the program's name. */
  readonly tell: (notice: string) => Effect.Effect<void, never, Reporter>
  /** Asks until a line begins with y or n, in either case. The end of the input means no. */
  readonly confirm: (question: string) => Effect.Effect<boolean, never, Reporter>
  /** Whether standard output took all of it. After one failure nothing more is said. */
  readonly sent: () => Sent
}

export const makeDialogue: Effect.Effect<Dialogue, never, Stdio | ProgramName> = Effect.gen(function* () {
  const { stdin, stdout } = yield* Stdio
  const name = yield* programName
  let sent: Sent = Either.void
  const say = Effect.fnUntraced(function* (text: string) {
    if (Either.isRight(sent)) sent = yield* nonFatal(stdout.write(toBytes(`${name}: ${text}`)))
  })
  return {
    tell: (notice) => say(`${notice}\n`),
    confirm: Effect.fnUntraced(function* (question) {
      while (true) {
        yield* say(`${question}? (y/n) `)
        const key = yield* Effect.catchAll(firstOfLine(stdin), (error) => Effect.as(report(error), undefined))
        const answer = key === undefined ? "n" : String.fromCharCode(key).toLowerCase()
        if (answer === "y" || answer === "n") return answer === "y"
      }
    }),
    sent: () => sent,
  }
})

/** Reads one line and no more, and gives its first byte, or undefined at the end of the input. */
const firstOfLine = (source: ByteSource): Effect.Effect<number | undefined, CantRead> =>
  reading(source, ({ next, leave }) =>
    Effect.gen(function* () {
      let first: number | undefined
      for (let chunk = yield* next; Option.isSome(chunk); chunk = yield* next) {
        first ??= chunk.value[0]
        const end = chunk.value.indexOf(LINE_FEED)
        if (end < 0) continue
        leave(chunk.value.subarray(end + 1))
        break
      }
      return first
    }),
  )
