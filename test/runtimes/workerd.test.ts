// The library under Cloudflare's workerd, which ties every callback to a request and forbids generating code.
import { type ChildProcess, spawn } from "node:child_process"
import { once } from "node:events"
import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { createRequire } from "node:module"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { build } from "esbuild"
import { afterAll, beforeAll, describe, expect, it } from "vitest"

const workerd: { default: string; compatibilityDate: string } = createRequire(import.meta.url)("workerd")

const configuration = (flags: ReadonlyArray<string>, date: string) => `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [(name = "main", worker = (
      modules = [(name = "worker", esModule = embed "worker.js")],
      compatibilityDate = "${date}",
      compatibilityFlags = ${JSON.stringify(flags)},
    ))],
    sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
  );`

const folder = mkdtempSync(join(tmpdir(), "avram-workerd-"))
afterAll(() => rmSync(folder, { recursive: true }))

await build({
  entryPoints: [fileURLToPath(new URL("worker.ts", import.meta.url))],
  outfile: join(folder, "worker.js"),
  bundle: true,
  format: "esm",
  platform: "browser",
  logLevel: "error",
})

const reversed = (text: string) => text.split("").reverse().join("")
const long = (seed: number) => `${seed} abcdefg `.repeat(8000)

describe.each([
  ["today's defaults", [], workerd.compatibilityDate],
  ["an older date with nodejs_compat", ["nodejs_compat"], "2024-09-23"],
])("workerd with %s", (_, flags, date) => {
  let server: ChildProcess
  let port = 0

  beforeAll(async () => {
    writeFileSync(join(folder, "config.capnp"), configuration(flags, date))
    server = spawn(workerd.default, ["serve", "--control-fd=3", join(folder, "config.capnp")], {
      stdio: ["ignore", "inherit", "inherit", "pipe"],
    })
    const [message] = await once(server.stdio[3]!, "data")
    port = JSON.parse(String(message)).port
  })
  afterAll(() => void server.kill("SIGKILL"))

  describe.each([
    ["a runtime for each request", ""],
    ["one ManagedRuntime", "?managed"],
  ])("and %s", (_, query) => {
    const ask = async (path: string, body = "") => {
      const signal = AbortSignal.timeout(20_000)
      return (await fetch(`http://127.0.0.1:${port}${path}${query}`, { method: "POST", body, signal })).text()
    }

    it("answers short requests one after another", async () => {
      for (const path of ["/cold", "/loaded", "/cold", "/loaded"])
        expect(await ask(path, "stressed")).toBe("desserts")
      expect(await ask("/sqrt", "6.25")).toBe("2.5")
    })

    it("answers long requests one after another", async () => {
      for (const [seed, path] of ["/cold", "/loaded", "/loaded"].entries())
        expect((await ask(path, long(seed))) === reversed(long(seed))).toBe(true)
      expect((await ask("/raw", long(0))) === long(0)).toBe(true)
    })

    it.each(["/cold", "/loaded"])("answers long requests to %s at the same time", async (path) => {
      const isRight = async (seed: number) => (await ask(path, long(seed))) === reversed(long(seed))
      expect(await Promise.all([1, 2, 3, 4].map(isRight))).toEqual([true, true, true, true])
    })

    it("goes on after a timeout, an overflow and a request that left work behind", async () => {
      expect(await ask("/endless")).toBe("TimeoutException")
      expect(await ask("/greedy")).toBe("MemoryOverflow")
      expect(await ask("/abandoned", long(9))).toBe("left")
      for (const path of ["/cold", "/loaded"])
        expect((await ask(path, long(0))) === reversed(long(0))).toBe(true)
    })
  })
})
