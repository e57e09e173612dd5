/** Runs one command in an empty folder, and notes its time, its peak memory and everything that it produced. */
import { spawn } from "node:child_process"
import { createHash } from "node:crypto"
import { once } from "node:events"
import {
  closeSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
} from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"

export interface Run {
  readonly seconds: number
  /** The peak of resident memory, or NaN where there is no /proc. */
  readonly megabytes: number
  readonly status: number | string
  /** A digest of each of standard output, standard error and the files written. */
  readonly products: Readonly<Record<string, string>>
}

export interface Invocation {
  readonly args: ReadonlyArray<string>
  /** A file to be standard input. */
  readonly input?: string
  readonly env?: Readonly<Record<string, string>>
  /** Runs before each run, and is not timed. */
  readonly prepare?: () => void
}

const peakMegabytes = (pid: number | undefined): number | undefined => {
  try {
    const kilobytes = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]
    return kilobytes === undefined ? undefined : (Number(kilobytes) * 1024) / 1e6
  } catch {
    return undefined
  }
}

const digestsIn = (folder: string): Record<string, string> =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((name) => statSync(join(folder, name)).isFile())
      .sort()
      .map((name) => [
        name,
        createHash("sha256")
          .update(readFileSync(join(folder, name)))
          .digest("hex"),
      ]),
  )

export const measure = async (
  command: ReadonlyArray<string>,
  { args, input, env, prepare }: Invocation,
): Promise<Run> => {
  prepare?.()
  const folder = mkdtempSync(join(tmpdir(), "avram-bench-"))
  const cwd = join(folder, "files")
  mkdirSync(cwd)
  const stdio = [
    openSync(input ?? "/dev/null", "r"),
    ...["stdout", "stderr"].map((name) => openSync(join(folder, name), "w")),
  ]
  try {
    const start = performance.now()
    const child = spawn(command[0]!, [...command.slice(1), ...args], {
      cwd,
      stdio,
      env: { ...process.env, AVRAM_CACHE: undefined, ...env },
    })
    let megabytes = Number.NaN
    const watcher = setInterval(() => (megabytes = peakMegabytes(child.pid) ?? megabytes), 10)
    await once(child, "exit").finally(() => clearInterval(watcher))
    const seconds = (performance.now() - start) / 1000
    return { seconds, megabytes, status: child.exitCode ?? child.signalCode!, products: digestsIn(folder) }
  } finally {
    stdio.forEach(closeSync)
    rmSync(folder, { recursive: true })
  }
}

/** The run of median time, with the highest memory of any. */
export const typical = (runs: ReadonlyArray<Run>): Run => ({
  ...runs.toSorted((a, b) => a.seconds - b.seconds)[runs.length >> 1]!,
  megabytes: Math.max(...runs.map((run) => run.megabytes)),
})
