// The command as a process, started by a shell that finds `avram` on its PATH.
import { once } from "node:events"
import { readdirSync, readFileSync, statSync, watch, writeFileSync } from "node:fs"
import { dirname, join as joinPath } from "node:path"
import { describe, expect, it, onTestFinished } from "vitest"
import { fromIterable, join, natural, type Tree, unit } from "../../src/tree/Tree.js"
import * as Code from "../../src/code/Code.js"
import { bundled, start, testFolder } from "../node/childProgram.js"
import { raw, string, strings } from "../support/trees.js"
import { at, firstFile, forever, printing, textFile, writing, writingResult } from "./programs.js"

const bundle = await bundled(new URL("../../src/cli/bin.ts", import.meta.url))
const bin = dirname(bundle)
writeFileSync(joinPath(bin, "avram"), `#!/bin/sh\nexec '${process.execPath}' '${bundle}' "$@"\n`, {
  mode: 0o755,
})

/** Starts a script in a new folder with these files, whose characters are bytes. */
const shell = (script: string, files: Record<string, string>) => {
  const folder = testFolder()
  for (const [name, contents] of Object.entries(files))
    writeFileSync(joinPath(folder, name), contents, "latin1")
  return { folder, ...start("bash", ["-c", `export PATH='${bin}':"$PATH"; ${script}`], folder) }
}

const run = (script: string, program: Tree, files: Record<string, string> = {}) =>
  shell(script, { ...files, p: raw(program) })

const everyByte = String.fromCharCode(...Array(256).keys())
const cat = writingResult(firstFile)
const doubled = Code.compose(Code.cat, Code.couple(Code.identity, Code.identity))

/** Applies `f` this many times. */
const repeated = (count: number, f: Code.Code): Code.Code =>
  Array.from({ length: count }, () => f).reduce(Code.compose)

it("runs a program given as text", async () => {
  const { ending } = shell("echo stressed | avram --code='map(reverse)'", {})
  expect(await ending).toMatchObject({ status: 0, stdout: "desserts\n", stderr: "" })
})

describe("a script that copies its input", () => {
  const script = `#!/bin/sh\n#\\\nexec avram --force-text-input --default-to-stdin "$0" "$@"\n${raw(cat)}`
  const binary = everyByte.repeat(1000)

  it.each(["./copy data", "./copy < data", "cat data | ./copy", "./copy <(cat data)"])("%s", async (line) => {
    const { ending } = shell(`chmod +x copy; ${line}`, { copy: script, data: binary })
    expect(await ending).toEqual({ status: 0, signal: null, stdout: binary, stderr: "" })
  })
})

describe("words that are not UTF-8", () => {
  const bytes = (latin1: string) => string(Buffer.from(latin1, "latin1"))

  it.runIf(process.platform === "linux")("reach the program as they were given", async () => {
    const program = printing(Code.couple(at("head", "tail", "head", "tail"), at("tail", "head")))
    const { ending } = run(
      String.raw`exec env -i $'X=\xe9=\xff' '${process.execPath}' '${bundle}' p $'--\xe9=\xfe,' é=1`,
      program,
    )
    const expected = join(
      join(bytes("\xe9"), join(bytes("\xfe"), null)),
      join(string("X"), bytes("\xe9=\xff")),
    )
    expect((await ending).stdout).toBe(raw(expected))
  })

  it.runIf(process.platform === "linux")("are refused as file names, with the cause", async () => {
    const { ending } = run(String.raw`touch $'\xe9'; avram p $'\xe9'`, cat)
    expect(await ending).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/; the name is not UTF-8\n$/),
    })
  })
})

describe("a runaway program in a heap of 512 MB", () => {
  const growing = Code.couple(Code.identity, Code.identity)
  const recursing = Code.refer(Code.couple(Code.recur(unit), Code.constant(null)))
  const limited = "ulimit -t 50; NODE_OPTIONS=--max-old-space-size=512 exec avram --jail -r p < /dev/null"

  it.each([
    ["recursion without end", recursing, "memory overflow\n"],
    [
      "a loop that hoards pairs",
      forever(Code.couple(Code.constant(null), Code.identity)),
      "memory overflow\n",
    ],
    ["a list doubled for ever", Code.compose(forever(doubled), Code.constant(unit)), "memory overflow\n"],
    ["a shared result of 2^50 pairs", repeated(50, growing), "p: memory overflow\n"],
    ["recursion under a handler", Code.guard(recursing, Code.map(Code.reverse)), "wolfrevo yromem\n"],
  ])("is stopped: %s", async (_, program, stderr) => {
    expect(await run(limited, program).ending).toEqual({ status: 1, signal: null, stdout: "", stderr })
  })

  it("is stopped by AVRAM_LIMITS if it is input without end", async () => {
    const { ending } = run("AVRAM_LIMITS=inputSize=1M exec avram p < /dev/zero", Code.identity)
    expect(await ending).toMatchObject({ status: 1, stdout: "", stderr: "p: memory overflow\n" })
  })
})

describe.each([
  ["SIGINT", 130],
  ["SIGTERM", 143],
] as const)("%s", (signal, status) => {
  /** Copies an empty line, and never finishes another. */
  const stalling = Code.iterate(Code.identity, Code.identity)

  it.each([
    ["an endless loop", "loop\n"],
    ["a wait for input", ""],
  ])("ends %s", async (_, input) => {
    const { child, ending } = run("ulimit -t 50; exec avram -l p", stalling)
    child.stdin?.write("\n")
    await once(child.stdout!, "data")
    await new Promise((resolve) => child.stdin?.write(input, resolve))
    child.kill(signal)
    expect(await ending).toEqual({ status: null, signal, stdout: "\n", stderr: "" })
  })

  const pi = Code.compose(Code.library("mpfr", "pi"), Code.constant(natural(60_000)))
  const huge = Code.compose(
    Code.library("mpfr", "str2mp"),
    Code.constant(join(natural(160), string("1e1200000"))),
  )

  it.runIf(process.platform === "linux").each([
    ["a high precision", Code.compose(Code.library("mpfr", "gamma"), pi)],
    ["a large exponent", Code.compose(Code.library("mpfr", "sin"), huge)],
  ])("ends a call of mpfr that %s makes long", async (_, program) => {
    const { ending } = run(
      `exec timeout --foreground --preserve-status -s ${signal} -k 10 1.5 avram -j -r p < /dev/null`,
      program,
    )
    expect(await ending).toMatchObject({ status, stdout: "", stderr: "" })
  })
})

it("keeps its signal handlers, and gives the result, after a long call of mpfr", async () => {
  const pi = Code.compose(Code.library("mpfr", "pi"), Code.constant(natural(4000)))
  const { child, ending } = run("exec avram -j -l p", Code.compose(Code.library("mpfr", "mp2str"), pi))
  child.stdin?.write("\n")
  await once(child.stdout!, "data")
  child.kill("SIGTERM")
  expect(await ending).toMatchObject({
    signal: "SIGTERM",
    stdout: expect.stringMatching(/^3\.14159\d{1000}/),
  })
})

describe("standard output", () => {
  it("has each byte's answer before the next byte is typed", async () => {
    const echoing = Code.couple(Code.constant(null), Code.couple(Code.right, Code.constant(null)))
    const untilTheEnd = Code.conditional(Code.right, echoing, Code.constant(null))
    const { child, ending } = run(
      "exec avram -b p",
      Code.conditional(Code.identity, untilTheEnd, Code.constant(unit)),
    )
    for (const key of "ab") {
      child.stdin?.write(key)
      expect(await once(child.stdout!, "data")).toEqual([key])
    }
    child.stdin?.end()
    expect((await ending).status).toBe(0)
  })

  it("ends the run quietly when its reader leaves", async () => {
    const { ending } = run("yes ab | avram -l p | head -1; exit ${PIPESTATUS[1]}", Code.reverse)
    expect(await ending).toMatchObject({ status: 141, stdout: "ba\n", stderr: "" })
  })

  it("ends an interactive application when its reader leaves", async () => {
    const yes = Code.constant(join(fromIterable([join(unit, join(null, strings("y", "")))]), null))
    const { ending } = run("ulimit -t 50; avram -i p | head -1; exit ${PIPESTATUS[0]}", Code.constant(yes))
    expect(await ending).toMatchObject({ status: 141, stdout: "y\n", stderr: "" })
  })

  it.runIf(process.platform === "linux")("names a full disk", async () => {
    expect(await run("echo some text | avram p > /dev/full", Code.identity).ending).toMatchObject({
      status: 1,
      stderr: "p: can't write to standard output; No space left on device\n",
    })
  })

  it("gives a slow reader every byte", async () => {
    const data = everyByte.repeat(4000)
    const { ending } = run("avram -f p < data | (head -c 1; sleep 0.3; cat)", Code.identity, { data })
    expect((await ending).stdout === data).toBe(true)
  })
})

describe("an overwrite", () => {
  // Writing 256 MB takes far longer than sending a signal, which finds the write unfinished.
  const manyLines = Code.compose(repeated(16, doubled), Code.constant(strings("x".repeat(4095))))
  const overwriting = writingResult(Code.couple(Code.constant(null), manyLines), strings("target"))

  /** Signals the command at its first change to the folder. */
  const interrupted = async (signal: NodeJS.Signals) => {
    const { child, ending, folder } = run("read; exec avram -q p", overwriting, { target: "old" })
    const watcher = watch(folder, () => child.kill(signal))
    onTestFinished(() => watcher.close())
    child.stdin?.end("\n")
    await ending
    expect(statSync(joinPath(folder, "target")).size).toBe("old".length)
    return folder
  }

  it("leaves the old file if it is killed", async () => {
    expect(readdirSync(await interrupted("SIGKILL"))).toContain("target")
  })

  it("leaves the old file and no temporary one if it is terminated", async () => {
    expect(readdirSync(await interrupted("SIGTERM")).sort()).toEqual(["p", "target"])
  })

  it("keeps permissions and links, and writes into a FIFO", async () => {
    const { ending, folder } = run(
      "chmod 640 real; ln -s real link; mkfifo pipe; avram -q p & cat pipe; wait; test -L link -a -p pipe",
      writing(textFile("link", "new"), textFile("pipe", "piped")),
      { real: "old" },
    )
    expect(await ending).toMatchObject({ status: 0, stdout: "piped", stderr: "" })
    expect(readFileSync(joinPath(folder, "real"), "utf8")).toBe("new")
    expect(statSync(joinPath(folder, "real")).mode & 0o777).toBe(0o640)
  })
})

describe("text from a program or its parameters", () => {
  it("is a file name as it stands, and never an option or a command", async () => {
    const names = ["$(touch oops)", "--version", "-rf", "; touch oops"]
    const script = (name: string) => join(join(unit, strings(name)), join(strings("!"), null))
    const { ending, folder } = run("avram -q p", Code.constant(fromIterable(names.map(script))))
    expect(await ending).toMatchObject({ status: 0, stdout: "", stderr: "" })
    expect(readdirSync(folder).sort()).toEqual([...names, "p"])
    for (const name of names) expect(statSync(joinPath(folder, name)).mode & 0o100).toBe(0o100)
  })

  it("is not run by Node", async () => {
    const { ending } = run("avram p --eval 'process.exit(7),' --version", writing())
    expect(await ending).toMatchObject({ status: 0, stdout: "", stderr: "" })
  })
})
