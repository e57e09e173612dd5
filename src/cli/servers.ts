/** The servers that `--open` names. */
import * as Effect from "effect/Effect"
import type { FatalError } from "../errors/Errors.js"
import * as Reporter from "../services/Reporter.js"
import type { Environment } from "./invocation.js"
import type { Run } from "./options.js"

/** The option also counts after the code file, where the program sees it too. */
const serversAmong = (words: ReadonlyArray<string>): ReadonlyArray<string> =>
  words.flatMap((word, index) => {
    const option = /^--?open(?:=(.*))?$/s.exec(word)
    const servers = option && (option[1] || words[index + 1])
    return servers && !servers.startsWith("-") ? [servers] : []
  })

/** The number that the C avram gives to the first fault in `HOST:PORT,...`, if there is one. */
const faultIn = (servers: string): number | undefined => {
  const rest = servers.replace(/^([^:]*:\d*,)+/, "")
  if (rest === "") return servers === "" ? 0 : 2
  if (!rest.includes(":")) return 0
  return /^[^:]*:\d*$/.test(rest) ? undefined : 1
}

export const warnOfLocalEvaluation = (why?: string): Effect.Effect<void, never, Reporter.Reporter> =>
  Reporter.warning(`warning: --open is ignored; evaluation is local${why === undefined ? "" : `; ${why}`}`)

/** Each `HOST:PORT` to use. It refuses a malformed list, and without a secret it warns and gives none. */
export const serversOf = (
  run: Run,
  { AVRAM_SECRET }: Environment,
): Effect.Effect<ReadonlyArray<string>, FatalError, Reporter.Reporter> => {
  const lists = [...run.servers, ...serversAmong(run.parameters)]
  const fault = lists.map(faultIn).find((code) => code !== undefined)
  if (fault !== undefined) return Reporter.error(`bad --open specification (code ${fault})`)
  if (lists.length > 0 && AVRAM_SECRET)
    return Effect.succeed([...new Set(lists.flatMap((list) => list.split(",")))])
  return Effect.as(
    lists.length > 0 || run.switches.has("open-connections") ? warnOfLocalEvaluation() : Effect.void,
    [],
  )
}
