/** Finds the servers that `--open` names on the command line, and checks the list as the C avram does. */
import * as Effect from "effect/Effect"
import type { FatalError } from "../errors/Errors.js"
import * as Reporter from "../services/Reporter.js"
import type { Environment } from "./invocation.js"
import type { Run } from "./options.js"

/**
 * The lists of servers among the words after the code file. The option counts there too, and the program also sees
 * it.
 */
const serversAmong = (words: ReadonlyArray<string>): ReadonlyArray<string> =>
  words.flatMap((word, index) => {
    const option = /^--?open(?:=(.*))?$/s.exec(word)
    const servers = option && (option[1] || words[index + 1])
    return servers && !servers.startsWith("-") ? [servers] : []
  })

/** One `HOST:PORT`, where an IPv6 host is in brackets. Like the C avram, this lets either part be empty. */
const SERVER = String.raw`(?:\[[^\],]*\]|[^:]*):\d*`

/**
 * The code that the C avram prints for the first fault in `HOST:PORT,...`, if there is one: 0 for a missing port, 1
 * for a port that is not a number, and 2 for a comma at the end.
 */
const faultIn = (servers: string): number | undefined => {
  const last = servers.replace(new RegExp(`^(${SERVER},)+`), "")
  if (last === "") return servers === "" ? 0 : 2
  if (!last.includes(":")) return 0
  return new RegExp(`^${SERVER}$`).test(last) ? undefined : 1
}

/** Each `HOST:PORT` to use. A malformed list is an error. Without a secret, this warns and gives no servers. */
export const serversOf = (
  run: Run,
  { AVRAM_SECRET }: Environment,
): Effect.Effect<ReadonlyArray<string>, FatalError, Reporter.Reporter> => {
  const lists = [...run.servers, ...serversAmong(run.parameters)]
  const fault = lists.map(faultIn).find((code) => code !== undefined)
  if (fault !== undefined) return Reporter.error(`bad --open specification (code ${fault})`)
  if (lists.length > 0 && AVRAM_SECRET)
    return Effect.succeed([...new Set(lists.flatMap((list) => list.split(",")))])
  const isAskedFor = lists.length > 0 || run.switches.has("open-connections")
  return Effect.as(
    isAskedFor ? Reporter.warning("warning: --open is ignored; evaluation is local") : Effect.void,
    [],
  )
}
