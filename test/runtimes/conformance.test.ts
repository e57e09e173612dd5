// The recorded cases through the built command, in real files, under the runtime that AVRAM_RUNTIME names.
import { spawnSync } from "node:child_process"
import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { fileURLToPath } from "node:url"
import { describe, expect, it } from "vitest"
import * as Code from "../../src/code/Code.js"
import * as Tree from "../../src/tree/Tree.js"
import { type CommandLine, modified, type Observed } from "../cli/inMemory.js"
import { type Application, faultsOf, files, scanned } from "../conformance/answers.js"
import { casesIn, expectRecorded, type Run } from "../conformance/recorded.js"
import { bundled, testFolder } from "../node/childProgram.js"
import { raw } from "../support/trees.js"

const runtime = process.env.AVRAM_RUNTIME ?? process.execPath
/**
 * Node 24 can deadlock in `process.exit` if one of V8's compiler threads is waiting for a garbage collection just then.
 * It is rare, but these tests start hundreds of processes, so they do without those threads.
 */
const flags = process.env.AVRAM_RUNTIME === undefined ? ["--single-threaded"] : []
const bin = fileURLToPath(new URL("../../dist/bin.js", import.meta.url))
// An exception ends a run of the command, and there are hundreds of them.
const library = await bundled(new URL("raising.ts", import.meta.url))

const avram = async ({ args, stdin = "", env, files = {} }: CommandLine): Promise<Observed> => {
  const cwd = testFolder()
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true })
    writeFileSync(join(cwd, name), contents, "latin1")
    utimesSync(join(cwd, name), modified, modified)
  }
  const { status, stdout, stderr } = spawnSync(runtime, [...flags, bin, ...args], {
    cwd,
    env: { PATH: process.env.PATH, TZ: "UTC", ...env },
    input: Buffer.from(stdin, "latin1"),
    encoding: "latin1",
    maxBuffer: 1 << 28,
    timeout: 50_000,
    killSignal: "SIGKILL",
  })
  const names = readdirSync(cwd, { recursive: true, encoding: "utf8" })
    .filter((name) => statSync(join(cwd, name)).isFile())
    .sort()
  const contents = names.map((name) => [name, readFileSync(join(cwd, name), "latin1")] as const)
  return {
    exit: status ?? -1,
    stdout,
    stderr,
    files: Object.fromEntries(contents.filter(([name, text]) => text !== files[name])),
    executable: names.filter((name) => statSync(join(cwd, name)).mode & 0o100),
  }
}

describe.each(["command-line", "differences", "interaction"])("%s", (file) => {
  it.each(casesIn<Run>(file))("$name", async (run) => expectRecorded(run, await avram(run)))
})

describe.each(files)("%s", (file) => {
  const cases = casesIn<Application>(file)
  const call = ({ program, argument }: Application) =>
    Code.compose(scanned(program)!, Code.constant(scanned(argument)))
  const applying = (program: Code.Code) =>
    avram({ args: ["--jail", "--raw-output", "p"], files: { p: raw(program) } })

  it("gives each result, in one list", async () => {
    const succeeding = cases.filter(({ result }) => result !== undefined)
    const { stdout, stderr } = await applying(
      succeeding.reduceRight((rest, each) => Code.couple(call(each), rest), Code.constant(null)),
    )
    expect(stderr).toBe("")
    const results = Tree.toArray(scanned(stdout.replaceAll("\n", "")))
    expect(succeeding.flatMap((each, index) => faultsOf(each, results[index] ?? null))).toEqual([])
  })

  it("raises each exception, in the library", () => {
    const raising = cases.filter(({ error }) => error !== undefined)
    const { stdout, stderr } = spawnSync(runtime, [library], {
      input: JSON.stringify(raising),
      encoding: "utf8",
    })
    expect(stderr).toBe("")
    expect(JSON.parse(stdout)).toEqual(raising.map(({ error }) => error))
  })
})

it("takes a text of 26 MB", async () => {
  const stdin = `${"x".repeat(99)}\n`.repeat(260_000)
  const { stdout, stderr } = await avram({ args: ["-f", "p"], files: { p: raw(Code.identity) }, stdin })
  expect([stderr, stdout === stdin]).toEqual(["", true])
})
