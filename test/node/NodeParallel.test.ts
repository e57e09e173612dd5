// Threads, and servers that are real processes on loopback.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { readFileSync, writeFileSync } from "node:fs"
import { connect, createServer } from "node:net"
import { join } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import { fileURLToPath } from "node:url"
import type { Worker } from "node:worker_threads"
import { describe, expect, it, onTestFinished, vi } from "@effect/vitest"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"
import * as Stream from "effect/Stream"
import * as Code from "../../src/code/Code.js"
import * as NodeParallel from "../../src/node/NodeParallel.js"
import * as Parallel from "../../src/parallel/Parallel.js"
import { decodeReply, encodeRequest } from "../../src/parallel/wire.js"
import * as Version from "../../src/services/Version.js"
import * as Tree from "../../src/tree/Tree.js"
import { firstFile } from "../cli/programs.js"
import { endless } from "../machine/programs.js"
import { slowIdentity } from "../parallel/support.js"
import { raw, repeated, strings } from "../support/trees.js"
import { testFolder } from "./childProgram.js"

const bin = fileURLToPath(new URL("../../dist/bin.js", import.meta.url))
const SECRET = "open sesame"
const secret = Redacted.make(SECRET)

const avram = (
  args: ReadonlyArray<string>,
  env: Record<string, string> = { AVRAM_SECRET: SECRET },
  cwd?: string,
) => {
  const child = spawn(process.execPath, [bin, ...args], { env, cwd })
  onTestFinished(() => void child.kill("SIGKILL"))
  const seen = { stdout: "", stderr: "" }
  for (const name of ["stdout", "stderr"] as const) child[name].on("data", (chunk) => (seen[name] += chunk))
  child.stdin.on("error", () => {})
  const ending = once(child, "close").then(([status]) => ({ status, ...seen }))
  return { child, seen, ending }
}

const until = (holds: () => unknown) => vi.waitUntil(holds, { timeout: 50_000, interval: 50 })

const server = async (env: Record<string, string> = {}, ...args: Array<string>) => {
  const { child, seen } = avram(["--serve=127.0.0.1:0", ...args], { AVRAM_SECRET: SECRET, ...env })
  await until(() => seen.stderr.includes("\n"))
  const port = Number(/serving on 127.0.0.1:(\d+)/.exec(seen.stderr)![1])
  /** In hundredths of a second. */
  const cpu = () => Number(readFileSync(`/proc/${child.pid}/stat`, "utf8").split(" ")[13])
  const works = async () => {
    const before = cpu()
    await until(() => cpu() > before + 100)
  }
  return { child, seen, port, address: `127.0.0.1:${port}`, cpu, works }
}

const saved = (program: Tree.Tree) => {
  const path = join(testFolder(), "p")
  writeFileSync(path, raw(program))
  return path
}

const slowReverse = Code.compose(Code.reverse, slowIdentity(20))
const lines = (count: number) => Array.from({ length: count }, (_, index) => `line ${index}\n`).join("")
const reversed = (text: string) => text.replace(/.+/g, (line) => line.split("").reverse().join(""))

/** Feeds a line map until `during` is over, and checks all that comes out. */
const mapsLines = async (
  options: ReadonlyArray<string>,
  during: () => Promise<unknown>,
  env?: Record<string, string>,
) => {
  const { child, seen, ending } = avram([...options, "-j", "-l", saved(slowReverse)], env)
  let text = ""
  const feeding = setInterval(() => {
    if (text.length - seen.stdout.length > 2000) return
    const more = lines(20).replaceAll("line", `${text.length}`)
    text += more
    child.stdin.write(more)
  }, 5)
  await during().finally(() => clearInterval(feeding))
  child.stdin.end()
  const { stderr, ...rest } = await ending
  expect(rest).toEqual({ status: 0, stdout: reversed(text) })
  return stderr
}

describe("threads", () => {
  const watchThreads = () => {
    const threads: Array<Worker> = []
    const note = (thread: Worker) => threads.push(thread)
    process.on("worker", note)
    onTestFinished(() => void process.off("worker", note))
    return threads
  }
  const onThreads = Effect.provide([Version.layer, NodeParallel.layerThreads({ threads: 2 })])

  it.live(
    "are not started for cheap work",
    () =>
      Effect.gen(function* () {
        const threads = watchThreads()
        yield* Parallel.map(Code.reverse, Array(300).fill(null))
        expect(threads.length).toBe(0)
      }).pipe(onThreads),
    // The pool goes by the clock, so on a busy machine a stall can pass for heavy work.
    { retry: 5 },
  )

  it("lose nothing when one dies, which is replaced, and they end with the layer", async () => {
    const threads = watchThreads()
    let count = 0
    let killAt = Infinity
    const accept = (result: Tree.Tree) =>
      Effect.sync(() => {
        expect(Tree.equals(result, Tree.natural(count++))).toBe(true)
        if (killAt === Infinity && (threads[0]?.performance.eventLoopUtilization().active ?? 0) > 1000)
          killAt = count
        if (count === killAt) void threads[0]!.terminate()
      })
    const trees = Stream.iterate(0, (n) => n + 1).pipe(
      Stream.takeUntil(() => threads.length > 2),
      Stream.map(Tree.natural),
    )
    await Effect.runPromise(onThreads(Parallel.forEach(slowIdentity(18), trees, accept)))
    await until(() => threads.every(({ threadId }) => threadId === -1))
  })

  it("serve --jobs for lines", async () => {
    expect(await mapsLines(["--jobs=2"], () => sleep(3000))).toBe("")
  })

  it("serve --jobs for files, each as the applications before it left it", async () => {
    const folder = testFolder()
    const names = Array.from({ length: 12 }, (_, index) => `f${index}.txt`)
    for (const name of names) writeFileSync(join(folder, name), `${name}\n`)
    // Appends the file to f9.txt and to standard output.
    const appending = (path: Tree.Tree) => Code.couple(Code.constant(Tree.join(null, path)), firstFile)
    const both = Code.couple(appending(strings("f9.txt")), Code.couple(appending(null), Code.constant(null)))
    const program = saved(Code.compose(both, slowIdentity(24)))
    const { status, stdout, stderr } = await avram(["--jobs=2", "-q", "-m", program, ...names], {}, folder)
      .ending
    const shown = names.map((name) => `${name}\n`)
    shown[9] += shown.slice(0, 9).join("")
    expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: shown.join(""), stderr: "" })
  })
})

describe.runIf(process.platform === "linux")("servers", { timeout: 120_000 }, () => {
  it("lose nothing when one of two is killed mid-run", async () => {
    const [a, b] = await Promise.all([server(), server({}, "--jobs=2")])
    const stderr = await mapsLines([`--open=${a.address},${b.address}`], async () => {
      await Promise.all([a.works(), b.works()])
      a.child.kill("SIGKILL")
      await b.works()
    })
    expect([stderr, b.seen.stdout]).toEqual(["", ""])
  })

  it("lose nothing when the only one is stopped", async () => {
    const { address, works, child } = await server()
    await mapsLines([`--open=${address}`], () => works().then(() => child.kill("SIGSTOP")))
  })

  it("evaluate nothing for a wrong secret, and the client warns once", async () => {
    const { address, port } = await server()
    expect(await mapsLines([`--open=${address}`], () => sleep(100), { AVRAM_SECRET: "wrong" })).toBe(
      "p: warning: --open is ignored; evaluation is local; no server accepts the secret\n",
    )
    const layer = NodeParallel.layerCluster({
      servers: [{ host: "127.0.0.1", port }],
      secret: Redacted.make("x"),
    })
    expect(await Effect.runPromise(Effect.flip(Effect.provide(Parallel.Pool, layer)))).toMatchObject({
      reason: "WrongSecret",
    })
  })

  it("are done without if none can be reached", async () => {
    const { address, child } = await server()
    child.kill("SIGKILL")
    await once(child, "close")
    expect(await mapsLines([`--open=${address}`], () => sleep(100))).toBe(
      "p: warning: --open is ignored; evaluation is local; no server can be reached\n",
    )
  })

  it("refuse an oversized request and a flood of bytes, and go on", async () => {
    const { port } = await server({ AVRAM_LIMITS: "inputSize=2M" })
    const flood = connect(port, "127.0.0.1").on("error", () => {})
    // MessagePack's start of 4 GiB of bytes.
    flood.end(Buffer.concat([Buffer.of(0xc6, 255, 255, 255, 255), Buffer.alloc(20 << 20)])).resume()
    await new Promise((resolve) => flood.on("close", resolve))
    await Effect.gen(function* () {
      const [worker] = (yield* Parallel.Pool).workers
      const kindFor = (size: number) =>
        Effect.map(
          worker!.exchange(encodeRequest({ terms: "", input: new Uint8Array(size) })),
          (reply) => decodeReply(reply).kind,
        )
      expect([yield* kindFor(3 << 20), yield* kindFor(1 << 20)]).toEqual(["Declined", "NeedsProgram"])
    }).pipe(
      Effect.provide(NodeParallel.layerCluster({ servers: [{ host: "127.0.0.1", port }], secret })),
      Effect.runPromise,
    )
  })

  it("drop the work of a client that is killed", async () => {
    const { address, works, cpu } = await server()
    const program = Code.compose(Code.par(Code.map(endless.iteration)), Code.constant(repeated(null, 4)))
    const client = avram([`--open=${address}`, "-j", "-p", saved(program)])
    await works()
    client.child.kill("SIGKILL")
    await vi.waitUntil(async () => -cpu() + (await sleep(1500).then(cpu)) < 10, { timeout: 30_000 })
  })

  it("do not start without a secret, or on an address that is taken", async () => {
    expect(await avram(["--serve=127.0.0.1:0"], {}).ending).toMatchObject({
      status: 1,
      stderr: "avram: --serve needs a secret in AVRAM_SECRET\n",
    })
    const taken = createServer().listen(0, "127.0.0.1")
    onTestFinished(() => void taken.close())
    await once(taken, "listening")
    const address = `127.0.0.1:${Reflect.get(Object(taken.address()), "port")}`
    expect(await avram([`--serve=${address}`]).ending).toMatchObject({
      status: 1,
      stderr: `avram: can't listen on ${address}; Address already in use\n`,
    })
  })

  it.live("carry programs and results of many pieces, within one application", () =>
    Effect.gen(function* () {
      const address = yield* NodeParallel.serve({ host: "127.0.0.1", port: 0, secret })
      const large = Tree.fromIterable(Array.from({ length: 90_000 }, (_, index) => Tree.natural(index)))
      const program = Code.compose(Code.couple(Code.identity, Code.constant(large)), slowIdentity(22))
      const pool = yield* Layer.build(NodeParallel.layerCluster({ servers: [address], secret }))
      const { workers, ...settings } = Context.get(pool, Parallel.Pool)
      const sizes: Array<number> = []
      const watched = workers.map((worker) => ({
        ...worker,
        exchange: (request: Uint8Array) =>
          Effect.tap(worker.exchange(request), ({ length }) => sizes.push(length)),
      }))
      const results = yield* Effect.provideService(
        Parallel.map(program, Array(8).fill(null)),
        Parallel.Pool,
        { ...settings, patience: 0, workers: watched },
      )
      expect(Tree.equals(Tree.fromIterable(results), repeated(Tree.join(null, large), 8))).toBe(true)
      expect(Math.max(...sizes)).toBeGreaterThan(1 << 20)
    }).pipe(Effect.scoped, Effect.provide(Version.layer)),
  )
})
