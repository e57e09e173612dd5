// Real threads, and servers that are real processes on loopback.
import { spawn } from "node:child_process"
import { once } from "node:events"
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { createServer } from "node:net"
import { networkInterfaces } from "node:os"
import { join } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import { fileURLToPath } from "node:url"
import type { Worker } from "node:worker_threads"
import { describe, expect, it, onTestFinished, vi } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { build } from "esbuild"
import * as Code from "../../src/code/Code.js"
import * as NodeParallel from "../../src/node/NodeParallel.js"
import * as Parallel from "../../src/parallel/Parallel.js"
import * as Limits from "../../src/services/Limits.js"
import * as Version from "../../src/services/Version.js"
import * as Tree from "../../src/tree/Tree.js"
import { firstFile } from "../cli/programs.js"
import { endless } from "../machine/programs.js"
import { keptLog, kindOf, naturals, requestsFor, same, slowIdentity } from "../parallel/support.js"
import { raw, repeated, string, strings } from "../support/trees.js"
import { testFolder } from "./childProgram.js"

const inDist = (name: string) => fileURLToPath(new URL(`../../dist/${name}`, import.meta.url))
const SECRET = "open sesame"

interface Launch {
  readonly env?: Record<string, string>
  readonly cwd?: string
  /** What runs the command's file. */
  readonly runner?: ReadonlyArray<string>
}

const started = (words: ReadonlyArray<string>, { env, cwd, runner = [process.execPath] }: Launch = {}) => {
  const child = spawn(runner[0]!, [...runner.slice(1), ...words], {
    env: { AVRAM_SECRET: SECRET, ...env },
    cwd,
  })
  onTestFinished(() => void child.kill("SIGKILL"))
  const seen = { stdout: "", stderr: "" }
  for (const name of ["stdout", "stderr"] as const) child[name].on("data", (chunk) => (seen[name] += chunk))
  child.stdin.on("error", () => {})
  const ending = once(child, "close").then(([status]) => ({ status, ...seen }))
  const proc = (path: string) => readFileSync(`/proc/${child.pid}/${path}`, "utf8")
  const threads = () => readdirSync(`/proc/${child.pid}/task`)
  /** One thread's processor time, in hundredths of a second. */
  const cpu = (thread = String(child.pid)) =>
    Number(proc(`task/${thread}/stat`).split(") ")[1]!.split(" ")[11])
  const megabytes = () => Number(/VmRSS:\s+(\d+)/.exec(proc("status"))![1]) / 1024
  return { child, seen, ending, threads, cpu, megabytes }
}

const avram = (args: ReadonlyArray<string>, launch?: Launch) => started([inDist("bin.js"), ...args], launch)

const until = (holds: () => unknown) => vi.waitUntil(holds, { timeout: 100_000, interval: 50 })

const server = async ({
  at = "127.0.0.1:0",
  jobs = 1,
  ...launch
}: Launch & { at?: string; jobs?: number } = {}) => {
  const process = avram([`--serve=${at}`, `--jobs=${jobs}`], launch)
  await until(() => process.seen.stderr.includes("\n"))
  const address = /serving on (.*)/.exec(process.seen.stderr)![1]!
  const ownThreads = process.threads()
  /** Waits for half a second of work: in a thread that was started for it, if the server has `--jobs`. */
  const works = async () => {
    const workers = () =>
      jobs === 1 ? [undefined] : process.threads().filter((id) => !ownThreads.includes(id))
    const busiest = () => Math.max(0, ...workers().map((id) => process.cpu(id)))
    const before = busiest()
    await until(() => busiest() > before + 50)
  }
  return { ...process, address, works }
}

const saved = (program: Tree.Tree) => {
  const path = join(testFolder(), "p")
  writeFileSync(path, raw(program))
  return path
}

const slowReverse = Code.compose(Code.reverse, slowIdentity(20))
const hoard = Code.iterate(Code.constant(Tree.unit), Code.couple(Code.constant(null), Code.identity))
const lines = (count: number) => Array.from({ length: count }, (_, index) => `line ${index}\n`).join("")
const reversed = (text: string) => text.replace(/.+/g, (line) => line.split("").reverse().join(""))

/**
 * Feeds a slow line map until `during` is over, checks all that comes out, and gives what it wrote to standard error.
 */
const mapsLines = async (
  options: ReadonlyArray<string>,
  during: (client: ReturnType<typeof avram>) => Promise<unknown>,
  launch?: Launch,
) => {
  const client = avram([...options, "-j", "-l", saved(slowReverse)], launch)
  let text = ""
  const feeding = setInterval(() => {
    if (text.length - client.seen.stdout.length > 2000) return
    const more = lines(20).replaceAll("line", `${text.length}`)
    text += more
    client.child.stdin.write(more)
  }, 5)
  await during(client).finally(() => clearInterval(feeding))
  client.child.stdin.end()
  const { stderr, ...rest } = await client.ending
  expect(rest).toEqual({ status: 0, stdout: reversed(text) })
  return stderr
}

const hasOutput = ({ seen }: ReturnType<typeof avram>) => until(() => seen.stdout !== "")

/** Waits until one of the two threads that were started last, which are the pool's, has done half a second of work. */
const threadWorks = async (client: ReturnType<typeof avram>) => {
  const newest = () =>
    client
      .threads()
      .map(Number)
      .sort((a, b) => b - a)
      .slice(0, 2)
  await until(() => newest().some((id) => id !== client.child.pid && client.cpu(String(id)) > 50))
}

describe("threads", { timeout: 120_000 }, () => {
  const watchThreads = () => {
    const threads: Array<Worker> = []
    const note = (thread: Worker) => threads.push(thread)
    process.on("worker", note)
    onTestFinished(() => void process.off("worker", note))
    return threads
  }
  const onThreads = Effect.provide([Version.layer, NodeParallel.layerThreads({ threads: 2 })])

  it.live("are not started for cheap work", () =>
    Effect.gen(function* () {
      const threads = watchThreads()
      const pool = { ...(yield* Parallel.Pool), workClock: () => 0 }
      yield* Effect.provideService(Parallel.map(Code.reverse, Array(300).fill(null)), Parallel.Pool, pool)
      expect(threads.length).toBe(0)
    }).pipe(onThreads),
  )

  it("lose nothing when one dies, which is replaced, and they end with the layer", async () => {
    const threads = watchThreads()
    let count = 0
    // The first thread is killed once it has answered some blocks.
    process.once("worker", (thread) => {
      let replies = 0
      thread.on("message", () => ++replies === 10 && thread.terminate())
    })
    const accept = (result: Tree.Tree) =>
      Effect.sync(() => expect(Tree.equals(result, Tree.natural(count++))).toBe(true))
    const trees = Stream.iterate(0, (n) => n + 1).pipe(
      Stream.takeUntil(() => threads.length > 2),
      Stream.map(Tree.natural),
    )
    await Effect.runPromise(onThreads(Parallel.forEach(slowIdentity(18), trees, accept)))
    await until(() => threads.every(({ threadId }) => threadId === -1))
  })

  it.live("share the memory limit, and a block that overflows only its share is evaluated locally", () =>
    Effect.gen(function* () {
      const threads = watchThreads()
      const pool = yield* Parallel.Pool
      const long = repeated(null, 50_000)
      const { load, apply } = requestsFor("reverse", Code.reverse)
      const kinds = yield* Effect.forEach([load, apply(repeated(null, 20_000)), apply(long)], (request) =>
        kindOf(pool.workers[0]!.exchange, request),
      )
      expect(kinds).toEqual(["Done", "Done", "OverLimit"])
      // The thread has been ended, to free its heap.
      expect(threads.map(({ threadId }) => threadId)).toEqual([-1])
      const workers = pool.workers.map((worker) => ({ ...worker, ready: Effect.void }))
      const eager = Effect.provideService(Parallel.Pool, { ...pool, workers, patience: 0 })
      same(yield* eager(Parallel.map(Code.reverse, [long])), [long])
      expect(threads).toHaveLength(2)
    }).pipe(onThreads, Effect.provide(Limits.layer({ memory: 1 << 22 }))),
  )

  it.live("that cannot start are reported once, and the work is done locally", () => {
    const log = keptLog()
    const workerFile = join(testFolder(), "broken.cjs")
    writeFileSync(workerFile, "throw new Error('no worker here')")
    return Effect.gen(function* () {
      for (const { ready } of (yield* Parallel.Pool).workers) yield* Effect.flip(ready)
      same(yield* Parallel.map(slowIdentity(18), naturals(100)), naturals(100))
      expect(log.messages).toEqual(["a thread could not start; no worker here"])
    }).pipe(
      Effect.provide([Version.layer, NodeParallel.layerThreads({ threads: 2, workerFile })]),
      Effect.provide(log.layer),
    )
  })

  it("run in a bundled application from the file that it names, and it is warned if that is missing", async () => {
    const folder = testFolder()
    const contents = `
      import * as Effect from "effect/Effect"
      import { layerThreads } from "../../src/node/NodeParallel.js"
      import { Pool } from "../../src/parallel/pool.js"
      Effect.flatMap(Pool, ({ workers }) => Effect.forEach(workers, ({ ready }) => ready)).pipe(
        Effect.provide(layerThreads({ threads: 2, workerFile: process.argv[2] })),
        Effect.runPromise,
      ).then(({ length }) => console.log(length, "threads answered"))`
    const outfile = join(folder, "application.mjs")
    const stdin = { contents, resolveDir: import.meta.dirname }
    await build({ stdin, outfile, bundle: true, platform: "node", format: "esm" })
    const output = async (...args: Array<string>) =>
      (await started([outfile, ...args], { cwd: folder }).ending).stdout
    expect(await output()).toMatch(
      /^.*no threads are used, as blockWorker.cjs is missing.*\n0 threads answered\n$/,
    )
    copyFileSync(inDist("blockWorker.cjs"), join(folder, "named.cjs"))
    expect(await output("named.cjs")).toBe("2 threads answered\n")
    copyFileSync(inDist("blockWorker.cjs"), join(folder, "blockWorker.cjs"))
    expect(await output()).toBe("2 threads answered\n")
  })

  it("serve --jobs for files, each as the applications before it left it", async () => {
    const cwd = testFolder()
    const names = Array.from({ length: 12 }, (_, index) => `f${index}.txt`)
    for (const name of names) writeFileSync(join(cwd, name), `${name}\n`)
    // Appends the file to f9.txt and to standard output.
    const appending = (path: Tree.Tree) => Code.couple(Code.constant(Tree.join(null, path)), firstFile)
    const both = Code.couple(appending(strings("f9.txt")), Code.couple(appending(null), Code.constant(null)))
    const program = saved(Code.compose(both, slowIdentity(24)))
    const { status, stdout, stderr } = await avram(["--jobs=2", "-q", "-m", program, ...names], { cwd })
      .ending
    const shown = names.map((name) => `${name}\n`)
    shown[9] += shown.slice(0, 9).join("")
    expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: shown.join(""), stderr: "" })
  })

  describe.runIf(process.platform === "linux")("of the command", () => {
    it("serve --jobs for lines", async () => {
      expect(await mapsLines(["--jobs=2"], threadWorks)).toBe("")
    })

    it("are only as many as fit under ulimit -v", async () => {
      const runner = ["/bin/sh", "-c", 'ulimit -c 0; ulimit -v 2500000; exec "$@"', "sh", process.execPath]
      expect(await mapsLines(["--jobs=16"], threadWorks, { runner })).toMatch(
        /^p: warning: using [1-3] of 16 threads; the address space has no room for more \(ulimit -v\)\n$/,
      )
    })
  })

  describe("under Node's permission model", () => {
    const flag = process.allowedNodeEnvironmentFlags.has("--permission")
      ? "--permission"
      : "--experimental-permission"
    const runner = [process.execPath, flag, "--allow-fs-read=*", "--no-warnings"]

    it("are done without", async () => {
      expect(await mapsLines(["--jobs=2"], hasOutput, { runner })).toBe(
        "p: warning: using 0 of 2 threads; Node's permission model allows no threads without --allow-worker\n",
      )
    })

    it("are not needed for a long routine", async () => {
      const contents = `
        import * as Effect from "effect/Effect"
        import { run } from "../../src/node/threads/routineRunner.js"
        const here = () => {
          for (const end = Date.now() + 200; Date.now() < end; );
          return "finished"
        }
        Effect.runPromise(run({ module: "m", name: "f", args: [], here, discard() {} })).then(console.log)`
      const folder = testFolder()
      const outfile = join(folder, "application.mjs")
      const stdin = { contents, resolveDir: import.meta.dirname }
      await build({ stdin, outfile, bundle: true, platform: "node", format: "esm" })
      copyFileSync(inDist("routineWorker.cjs"), join(folder, "routineWorker.cjs"))
      expect(await started([outfile], { runner }).ending).toEqual({
        status: 0,
        stdout: "finished\n",
        stderr: "",
      })
    })
  })
})

describe.runIf(process.platform === "linux")("servers", { timeout: 180_000 }, () => {
  it("lose nothing when one of two is killed mid-run, and use it again when it is back", async () => {
    const [a, b] = await Promise.all([server(), server({ jobs: 2 })])
    const stderr = await mapsLines([`--open=${a.address},${b.address}`], async () => {
      await Promise.all([a.works(), b.works()])
      a.child.kill("SIGKILL")
      await b.works()
      await (await server({ at: a.address })).works()
    })
    expect([stderr, b.seen.stdout]).toEqual([
      `p: warning: doing without ${a.address}; it closed the connection\n`,
      "",
    ])
  })

  it("lose nothing when the only one is stopped", async () => {
    const { address, works, child } = await server()
    expect(await mapsLines([`--open=${address}`], () => works().then(() => child.kill("SIGSTOP")))).toBe(
      `p: warning: doing without ${address}; it was silent for 10 seconds\n`,
    )
  })

  it("evaluate nothing for a wrong secret, and both sides say so on standard error", async () => {
    const { address, seen } = await server()
    expect(await mapsLines([`--open=${address}`], hasOutput, { env: { AVRAM_SECRET: "wrong" } })).toBe(
      `p: warning: doing without ${address}; it has a different secret\n`,
    )
    await until(() => /avram: warning: refused 127.0.0.1:\d+; it has a different secret\n/.test(seen.stderr))
    expect(seen.stdout).toBe("")
  })

  it("are done without until they start, and then used with all their threads", async () => {
    const { address, child } = await server()
    child.kill("SIGKILL")
    await once(child, "close")
    const stderr = await mapsLines([`--open=${address},127.0.0.1:`], async (client) => {
      await hasOutput(client)
      const late = await server({ at: address, jobs: 2 })
      const before = late.threads()
      await until(() => late.threads().filter((id) => !before.includes(id) && late.cpu(id) > 50).length === 2)
    })
    expect(stderr).toBe(
      "p: warning: doing without 127.0.0.1:; it is not HOST:PORT\n" +
        `p: warning: doing without ${address}; Connection refused\n`,
    )
  })

  const hasIpv6 = Object.values(networkInterfaces()).some((each) =>
    each?.some(({ address }) => address === "::1"),
  )
  it.runIf(hasIpv6)("are reached at an IPv6 address", async () => {
    const { address, works } = await server({ at: "[::1]:0" })
    expect(await mapsLines([`--open=${address}`], works)).toBe("")
  })

  it("drop the work of a client that is killed, and stop on SIGTERM", async () => {
    const { address, works, cpu, child, ending } = await server()
    const program = Code.compose(Code.par(Code.map(endless.iteration)), Code.constant(repeated(null, 4)))
    const client = avram([`--open=${address}`, "-j", "-p", saved(program)])
    await works()
    client.child.kill("SIGKILL")
    await until(async () => -cpu() + (await sleep(1500).then(() => cpu())) < 3)
    child.kill("SIGTERM")
    await ending
    expect(child.signalCode).toBe("SIGTERM")
  })

  it("give back the heaps of past runs when they are idle", async () => {
    const env = { AVRAM_LIMITS: "memory=256M" }
    const { address, megabytes, works, seen } = await server({ env })
    const before = megabytes()
    const isHoard = Code.compose(Code.compare, Code.couple(Code.identity, Code.constant(string("hoard"))))
    const program = saved(Code.conditional(isHoard, hoard, slowIdentity(20)))
    const client = avram([`--open=${address}`, "-j", "-l", program], { env })
    const feeding = setInterval(() => client.child.stdin.write(lines(20)), 100)
    await works().finally(() => clearInterval(feeding))
    client.child.stdin.end("hoard\n".repeat(100))
    expect(await client.ending).toMatchObject({ status: 1, stderr: "memory overflow\n" })
    expect(seen.stderr).toContain("a block exceeded the limits")
    await until(() => megabytes() < before + 64)
  })

  it("do not start without a secret, or on an address that is taken", async () => {
    expect(await avram(["--serve=127.0.0.1:0"], { env: { AVRAM_SECRET: "" } }).ending).toMatchObject({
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
})
