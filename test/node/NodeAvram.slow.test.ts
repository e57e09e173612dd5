import { execFileSync } from "node:child_process"
import { once } from "node:events"
import { existsSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { setTimeout } from "node:timers/promises"
import type { Layer } from "effect"
import { describe, expect, expectTypeOf, it } from "vitest"
import * as NodeAvram from "../../src/node/NodeAvram.js"
import type { InvalidLimits } from "../../src/errors/Errors.js"
import { bundled, start, testFolder } from "./childProgram.js"

const programs = await bundled(new URL("mainPrograms.ts", import.meta.url))
const run = (name: string, cwd?: string) => start(process.execPath, [programs, name], cwd)

/** Runs a shell command in which `program` is ours. */
const shell = (command: string, cwd?: string) =>
  start(
    "sh",
    [
      "-c",
      `node="$0" programs="$1"; program() { "$node" "$programs" "$@"; }; ${command}`,
      process.execPath,
      programs,
    ],
    cwd,
  ).ending

const everyByte = (length: number) =>
  Buffer.from(Uint8Array.from({ length }, (_, at) => at + (at >> 8) + (at >> 16)))

it("has a layer that fails only for bad limits", () => {
  expectTypeOf(NodeAvram.layer).toEqualTypeOf<Layer.Layer<NodeAvram.Services, InvalidLimits>>()
})

describe("the standard streams", () => {
  it("give a slow reader every byte", async () => {
    const bytes = everyByte(3_000_000)
    const { child, ending } = run("copy")
    child.stdout.pause()
    child.stdin.end(bytes)
    await setTimeout(400)
    child.stdout.resume()
    const { status, stdout } = await ending
    expect(status).toBe(0)
    expect(Buffer.from(stdout, "latin1").equals(bytes)).toBe(true)
  })

  it("read a file and append to a file", async () => {
    const folder = testFolder()
    const bytes = everyByte(600_000)
    writeFileSync(join(folder, "in"), bytes)
    expect(await shell("printf old >out; program copy <in >>out", folder)).toMatchObject({ status: 0 })
    expect(readFileSync(join(folder, "out")).equals(Buffer.concat([Buffer.from("old"), bytes]))).toBe(true)
  })

  it("answer input as it comes", async () => {
    const { child, ending } = run("copy")
    for (const line of ["one\n", "two\n"]) {
      child.stdin.write(line)
      expect(await once(child.stdout, "data")).toEqual([line])
    }
    child.stdin.end()
    expect(await ending).toMatchObject({ status: 0 })
  })

  it("lose nothing to an interrupted read", async () => {
    const { child, ending } = run("impatient")
    await once(child.stderr, "data")
    child.stdin.end("late")
    expect(await ending).toMatchObject({ status: 0, stdout: "late" })
  })

  it.each(["program copyFitfully <in", "cat in | program copyFitfully"])(
    "lose nothing at any step of %s",
    async (command) => {
      const folder = testFolder()
      const bytes = everyByte(600_000)
      writeFileSync(join(folder, "in"), bytes)
      expect(Buffer.from((await shell(command, folder)).stdout, "latin1").equals(bytes)).toBe(true)
    },
  )

  it("let an application end while its input stays open", async () => {
    const { child, ending } = run("embedded")
    child.stdin.write("some")
    expect(await ending).toMatchObject({ status: 0, stdout: "done" })
  })

  it.each([
    ["flood", "141\n"],
    ["putBytesForEver", "avram: finalized\n141\n"],
    ["putBytesUntilLost", "avram: wound up\n141\n"],
    ["writeBytesAndRecover", "0\n"],
  ])("end %s quietly when the reader leaves", async (name, stderr) => {
    expect(await shell(`(program ${name}; echo $? >&2) | head -c 1`)).toMatchObject({ stderr })
  })

  it.runIf(existsSync("/dev/full"))("name a full disk", async () => {
    expect(await shell("program flood >/dev/full")).toMatchObject({
      status: 1,
      stderr: "avram: can't write to standard output; No space left on device\n",
    })
  })

  it("name a directory given as input", async () => {
    expect(await shell("program copy <.")).toMatchObject({
      status: 1,
      stderr: "avram: can't read standard input; Is a directory\n",
    })
  })
})

describe("runMain", () => {
  it("exits with the program's number", async () => {
    expect(await run("status").ending).toMatchObject({ status: 3, stdout: "", stderr: "" })
  })

  it("prints an error under the program's name", async () => {
    expect(await run("fail").ending).toMatchObject({
      status: 1,
      stdout: "",
      stderr: "renamed: it went wrong\n",
    })
  })

  it("prints the tag and fields of an application's own error", async () => {
    expect(await run("failInOwnWay").ending).toMatchObject({
      status: 1,
      stderr: "avram: NoSuchUser { id: 7 }\n",
    })
  })

  it("prints a defect with its stack", async () => {
    const { status, stderr } = await run("die").ending
    expect(status).toBe(1)
    expect(stderr).toMatch(/^avram: Error: a bug\n +at .*program\.cjs:\d+/)
  })

  it("prints a bad AVRAM_LIMITS in one line", async () => {
    const { status, stderr } = await shell("export AVRAM_LIMITS=memory=lots; program status")
    expect(status).toBe(1)
    expect(stderr).toMatch(/^avram: invalid setting "memory=lots" in AVRAM_LIMITS; .*\n$/)
  })

  it("waits for what the console still holds", async () => {
    const { child, ending } = run("log")
    child.stdout.pause()
    await setTimeout(400)
    child.stdout.resume()
    expect((await ending).stdout.length).toBe(3_000_001)
  })

  const finalized = "avram: ready\navram: finalized\n"

  it.each([
    ["wait", "SIGINT"],
    ["wait", "SIGTERM"],
    ["wait", "SIGHUP"],
    ["waitForInput", "SIGINT"],
    ["waitForReader", "SIGINT"],
  ] as const)("interrupts %s on %s, runs its finalizers and dies of the signal", async (name, signal) => {
    const { child, ending } = run(name)
    child.stdout.pause()
    await once(child.stderr, "data")
    child.kill(signal)
    await once(child, "exit")
    child.stdout.resume()
    expect(await ending).toMatchObject({ signal, stderr: finalized })
  })

  it("ends a shell's loop on Ctrl-C", async () => {
    const loop = 'for turn in 1 2; do "$0" "$1" wait; echo went on; done'
    const { child, ending } = start("setsid", ["bash", "-c", loop, process.execPath, programs])
    await once(child.stderr, "data")
    process.kill(-child.pid!, "SIGINT")
    child.stdout.once("data", () => process.kill(-child.pid!, "SIGKILL"))
    expect(await ending).toMatchObject({ signal: "SIGINT", stdout: "", stderr: finalized })
  })

  it.runIf(existsSync("/proc/self/fdinfo"))(
    "leaves a shared pipe blocking when it dies of a signal",
    async () => {
      const flags = "grep flags /proc/self/fdinfo/1"
      const { stdout } = await shell(`{ ${flags}; program signalItself; ${flags}; } | cat`)
      const [before, after] = stdout.split("\n")
      expect([before, after]).toEqual([expect.stringContaining("flags"), before])
    },
  )

  it.each([
    ["floodUntilSignal", "/dev/null"],
    ["putBytesUntilSignal", "/dev/null"],
    ["failToWriteUntilSignal", "/dev/full"],
  ])("ends %s on a signal, though output to %s never has to wait", async (name, device) => {
    const { child, ending } = start("sh", [
      "-c",
      `exec "$@" >${device}`,
      "sh",
      process.execPath,
      programs,
      name,
    ])
    await once(child.stderr, "data")
    child.kill("SIGINT")
    expect(await ending).toMatchObject({ signal: "SIGINT", stderr: finalized })
  })

  it("ends on a signal while a FIFO has no writer", async () => {
    const folder = testFolder()
    execFileSync("mkfifo", [join(folder, "fifo")])
    const { child, ending } = run("waitForFifo", folder)
    await once(child.stderr, "data")
    await setTimeout(50)
    child.kill("SIGTERM")
    expect(await ending).toMatchObject({ signal: "SIGTERM", stderr: finalized })
  })

  it("does not wait for finalizers after a second signal", async () => {
    const { child, ending } = run("stubborn")
    await once(child.stderr, "data")
    while (child.kill("SIGINT")) await setTimeout(200)
    expect(await ending).toMatchObject({ signal: "SIGINT" })
  })
})

it.each([
  ["statusTooLarge", 1],
  ["statusFractional", 1],
  ["statusNotANumber", 0],
])("ends quietly when a program's result is no exit status: %s", async (name, status) => {
  expect(await run(name).ending).toMatchObject({ status, stderr: "" })
})
