/** `--open`, with which the C avram spreads work over other hosts. Here it is checked and then ignored. */
import * as Effect from "effect/Effect"
import type { FatalError } from "../services/Errors.js"
import * as Reporter from "../services/Reporter.js"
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

/** Refuses a malformed list of servers, and otherwise warns once that none will be used. */
export const checkServers = (run: Run): Effect.Effect<void, FatalError, Reporter.Reporter> => {
  const servers = [...run.servers, ...serversAmong(run.parameters)]
  const fault = servers.map(faultIn).find((code) => code !== undefined)
  if (fault !== undefined) return Reporter.error(`bad --open specification (code ${fault})`)
  return servers.length > 0 || run.switches.has("open-connections")
    ? Reporter.warning("warning: --open is ignored; evaluation is local")
    : Effect.void
}
