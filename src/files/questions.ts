/** The notices and questions that `outputAsDirected` puts to the user on standard output, and the user's answers. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import { LINE_FEED } from "../data/ascii.js"
import { toBytes } from "../bytes/bytes.js"
import type { ByteSource } from "../bytes/channels.js"
import type { CantRead } from "../errors/Errors.js"
import { giveWay } from "../scheduler/tasks.js"
import { type ProgramName, programName } from "../services/ProgramName.js"
import { report, type Reporter } from "../services/Reporter.js"
import { Stdio } from "../services/Stdio.js"
import { nonFatal, type Sent } from "./sending.js"

/** The user, as seen through standard output and standard input. */
export interface User {
  /** Writes a line under the program's name. */
  readonly tell: (notice: string) => Effect.Effect<void, never, Reporter>
  /** Asks until a line begins with y or n, in either case. The end of the input means no. */
  readonly confirm: (question: string) => Effect.Effect<boolean, never, Reporter>
  /** Whether every notice and question was written. After one failure, no more are tried. */
  readonly sent: () => Sent
}

/** The user at the standard streams in force. */
export const currentUser: Effect.Effect<User, never, Stdio | ProgramName> = Effect.gen(function* () {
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
  Effect.gen(function* () {
    let first: number | undefined
    for (;;) {
      yield* giveWay
      const chunk = Option.getOrUndefined(yield* source.read)
      if (chunk === undefined) return first
      first ??= chunk[0]
      const end = chunk.indexOf(LINE_FEED)
      if (end >= 0) return yield* Effect.as(source.unread(chunk.subarray(end + 1)), first)
    }
  })
