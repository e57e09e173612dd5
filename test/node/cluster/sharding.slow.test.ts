// examples/cluster.ts as real processes on loopback, with a real PostgreSQL for the cluster's membership.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { readdirSync, readFileSync } from "node:fs"
import { expect, it, onTestFinished, vi } from "vitest"
import { bundled } from "../childProgram.js"
import { freePort, startPostgres } from "./postgres.js"

const example = await bundled(new URL("../../../examples/cluster.ts", import.meta.url))

/** The cluster reads these from the environment. They make it notice changes in seconds. */
const QUICK = {
  REFRESH_ASSIGNMENTS_INTERVAL: "500 millis",
  RUNNER_HEALTH_CHECK_INTERVAL: "2 seconds",
  SHARD_LOCK_REFRESH_INTERVAL: "1 second",
  SHARD_LOCK_EXPIRATION: "10 seconds",
  ENTITY_TERMINATION_TIMEOUT: "1 second",
}

/** Reverses a line, after about a million steps. */
const SLOW_REVERSE = [
  "f0 = identity",
  ...Array.from({ length: 20 }, (_, level) => `f${level + 1} = compose(f${level}, f${level})`),
  "compose(reverse, f20)",
].join(";\n")

const until = (holds: () => unknown) => vi.waitUntil(holds, { timeout: 120_000, interval: 100 })

it.runIf(process.platform === "linux")(
  "a line map loses nothing when one of two runners is killed and a third joins",
  { timeout: 400_000 },
  async () => {
    const env = { ...QUICK, DATABASE_URL: await startPostgres() }
    const start = (...args: Array<string>) => {
      const child = spawn(process.execPath, [example, ...args], { env })
      onTestFinished(() => void child.kill("SIGKILL"))
      const seen = { stdout: "", stderr: "" }
      for (const name of ["stdout", "stderr"] as const) child[name].on("data", (text) => (seen[name] += text))
      return { child, seen, ending: once(child, "close") }
    }
    const startRunner = async () => {
      const { child, seen } = start("runner", String(await freePort()))
      await until(() => seen.stderr.includes("has joined") || child.exitCode !== null)
      expect(seen.stderr).toContain("has joined")
      const threads = () => readdirSync(`/proc/${child.pid}/task`)
      const ownThreads = threads()
      const ticksOf = (id: string) =>
        Number(readFileSync(`/proc/${child.pid}/task/${id}/stat`, "utf8").split(") ")[1]!.split(" ")[11])
      /** The processor time of the threads that evaluate, in hundredths of a second. */
      const work = () => threads().reduce((sum, id) => sum + (ownThreads.includes(id) ? 0 : ticksOf(id)), 0)
      const works = async () => {
        const before = work()
        await until(() => work() > before + 100)
      }
      return { child, works }
    }

    const [first, second] = [await startRunner(), await startRunner()]
    const client = start("client", SLOW_REVERSE)
    let input = ""
    const feeding = setInterval(() => {
      if (input.length - client.seen.stdout.length > 10_000) return
      const more = Array.from({ length: 50 }, (_, index) => `${input.length} ${index}\n`).join("")
      input += more
      client.child.stdin.write(more)
    }, 10)
    onTestFinished(() => clearInterval(feeding))

    await Promise.all([first.works(), second.works()])
    first.child.kill("SIGKILL")
    const third = await startRunner()
    await Promise.all([second.works(), third.works()])

    clearInterval(feeding)
    client.child.stdin.end()
    expect(await client.ending).toEqual([0, null])
    expect(client.seen.stdout).toBe(input.replace(/.+/g, (line) => line.split("").reverse().join("")))
  },
)
