// A PostgreSQL server for one test: in a temporary folder, on loopback, and stopped when the test ends.
import { execFileSync, spawn } from "node:child_process"
import { once } from "node:events"
import { chownSync, existsSync, readdirSync } from "node:fs"
import { type AddressInfo, createServer } from "node:net"
import { join } from "node:path"
import { onTestFinished, vi } from "vitest"
import { testFolder } from "../childProgram.js"

/** Debian keeps the server's programs off the PATH, in a folder for each version. */
const DEBIAN = "/usr/lib/postgresql"

const program = (name: string): string => {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a)) : []
  return versions.map((version) => join(DEBIAN, version, "bin", name)).find(existsSync) ?? name
}

/** PostgreSQL refuses to run as root, so root runs it as the user that Debian's package makes. */
const account = (): { uid: number; gid: number } | undefined => {
  if (process.getuid?.() !== 0) return undefined
  const id = (flag: string) => Number(execFileSync("id", [flag, "postgres"], { encoding: "utf8" }))
  return { uid: id("-u"), gid: id("-g") }
}

/** A port on loopback that was free a moment ago. */
export const freePort = async (): Promise<number> => {
  const server = createServer().listen(0, "127.0.0.1")
  await once(server, "listening")
  const { port } = server.address() as AddressInfo
  await once(server.close(), "close")
  return port
}

/** Starts the server, and gives its URL. */
export const startPostgres = async (): Promise<string> => {
  const [folder, user, port] = [testFolder(), account(), await freePort()]
  if (user !== undefined) chownSync(folder, user.uid, user.gid)
  const options = { ...user, cwd: folder, env: { PATH: process.env.PATH, LC_ALL: "C" } }
  execFileSync(
    program("initdb"),
    ["--pgdata=data", "--username=postgres", "--auth=trust", "--no-sync"],
    options,
  )

  const settings = ["listen_addresses=127.0.0.1", `port=${port}`, "unix_socket_directories=", "fsync=off"]
  const server = spawn(
    program("postgres"),
    ["-D", "data", ...settings.flatMap((each) => ["-c", each])],
    options,
  )
  const ended = once(server, "exit")
  // These run in reverse order, so the server stops before its folder is removed. SIGQUIT also ends its children.
  onTestFinished(async () => {
    server.kill("SIGQUIT")
    await ended
  })
  let log = ""
  server.stderr.on("data", (text) => (log += text))
  const isReady = () => {
    if (server.exitCode !== null) throw new Error(`PostgreSQL did not start:\n${log}`)
    return log.includes("ready to accept connections")
  }
  await vi.waitUntil(isReady, { timeout: 60_000 })
  return `postgres://postgres@127.0.0.1:${port}/postgres`
}
