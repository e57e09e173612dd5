/** Signals for a child that leads its own session, as one on a pseudo-terminal does. */
import { readdirSync, readFileSync } from "node:fs"

/** Processes come and go while they are being looked at, and that is no fault. */
const attempt = <A>(action: () => A): A | undefined => {
  try {
    return action()
  } catch {
    return undefined
  }
}

const send = (target: number, signal: NodeJS.Signals | 0): boolean =>
  attempt(() => process.kill(target, signal)) ?? false

/** Just after the fork, a child has no group of its own yet. */
export const signalGroup = (leader: number, signal: NodeJS.Signals): void => {
  if (!send(-leader, signal)) send(leader, signal)
}

/** The live processes of a session, where there is a /proc to ask. */
const membersOf = (session: number): Array<number> =>
  (attempt(() => readdirSync("/proc")) ?? [])
    .map(Number)
    .filter(Number.isInteger)
    .filter((pid) => {
      const stat = attempt(() => readFileSync(`/proc/${pid}/stat`, "latin1")) ?? ""
      const [state, , , itsSession] = stat.slice(stat.lastIndexOf(")") + 2).split(" ")
      return Number(itsSession) === session && state !== "Z"
    })

/** Kills what is left of the session of a leader that has ended, jobs in groups of their own included. */
export const killSession = (leader: number): void => {
  // The number is given out again only once the session is empty, and then it is a stranger's.
  if (send(leader, 0)) return
  send(-leader, "SIGKILL")
  // A process can fork between the listing and the signal, so look again until there is nobody new.
  const killed = new Set<number>()
  for (let before = -1; before < killed.size; ) {
    before = killed.size
    for (const pid of membersOf(leader)) if (!killed.has(pid) && send(pid, "SIGKILL")) killed.add(pid)
  }
}
