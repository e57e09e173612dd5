/** A pretended command for tests, which follows a script. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { toBytes, toText } from "../bytes/bytes.js"
import { type Child, failure } from "../machine/dialogue/service.js"

/** What a pretended command does, in order: it prints some text, or waits for some to be typed. Then it ends. */
export type Script = ReadonlyArray<{ readonly print: string } | { readonly expect: string }>

/** Plays a script as if on a terminal, which echoes what is typed and puts a return before each line feed. */
export const scriptedChild = (command: string, script: Script): Child => {
  let position = 0
  let typed = ""
  let output = ""

  /** Plays the script until it ends, or waits for text that has not been typed yet. */
  const advance = Effect.suspend(() => {
    for (; position < script.length; position++) {
      const action = script[position]!
      if ("print" in action) output += action.print
      else if (typed.startsWith(action.expect)) typed = typed.slice(action.expect.length)
      else if (action.expect.startsWith(typed)) break
      else return complain(`expected ${JSON.stringify(action.expect)} and got ${JSON.stringify(typed)}`)
    }
    return Effect.void
  })

  const complain = (fault: string) => failure("failed interaction", `${command}: ${fault}`)

  const takeOutput = Effect.suspend(() => {
    if (output === "") {
      return position < script.length ? complain("each side is waiting for the other") : Effect.succeedNone
    }
    const bytes = toBytes(output.replaceAll("\n", "\r\n"))
    output = ""
    return Effect.succeed(Option.some(bytes))
  })

  return {
    read: Effect.zipRight(advance, takeOutput),
    write: (bytes) =>
      Effect.suspend(() => {
        typed += toText(bytes)
        output += toText(bytes)
        return advance
      }),
  }
}
