/** Sends signals to a child and to what it has started. A child on a pseudo-terminal leads a session and a process group. */
import { readdirSync, readFileSync } from "node:fs"

/** Gives undefined if an action throws. A process may end at any moment, so such failures are expected. */
const attempt = <A>(action: () => A): A | undefined => {
  try {
    return action()
  } catch {
    return undefined
  }
}

const send = (target: number, signal: NodeJS.Signals | 0): boolean =>
  attempt(() => process.kill(target, signal)) ?? false

/** Signals a child's process group. Just after the fork the child has no group yet, and then it alone is signalled. */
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
  // If a process has the leader's id again, the session is empty, and the id now belongs to an unrelated process.
  if (send(leader, 0)) return
  send(-leader, "SIGKILL")
  // A process can fork between the listing and the signal, so look again until no new one appears.
  const killed = new Set<number>()
  for (let before = -1; before < killed.size; ) {
    before = killed.size
    for (const pid of membersOf(leader)) if (!killed.has(pid) && send(pid, "SIGKILL")) killed.add(pid)
  }
}
