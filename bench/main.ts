/** The command beside the C avram: `npm run bench [-- ursala | files | start-up]`. See docs/performance.md. */
import { existsSync, mkdtempSync, rmSync } from "node:fs"
import { cpus, tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { isDeepStrictEqual } from "node:util"
import { programs, rawData, rawFile, saved, text } from "./inputs.js"
import { type Invocation, measure, type Run, typical } from "./measure.js"

const { URSALA_DIR, AVRAM_REFERENCE } = process.env
const stop = (message: string): never => {
  console.error(message)
  process.exit(1)
}
if (!URSALA_DIR || !AVRAM_REFERENCE) {
  stop("Set URSALA_DIR to a checkout of Ursala, and AVRAM_REFERENCE to the executable of the C avram 0.13.0.")
}
const ursala = resolve(URSALA_DIR!)
if (!existsSync(join(ursala, "bin/fun"))) stop(`URSALA_DIR is ${ursala}, which has no bin/fun.`)
const reference = [AVRAM_REFERENCE!.includes("/") ? resolve(AVRAM_REFERENCE!) : AVRAM_REFERENCE!]
await measure(reference, { args: ["--version"] }).catch(() =>
  stop(`AVRAM_REFERENCE is ${reference[0]}, which does not run.`),
)
const ours = [process.execPath, join(import.meta.dirname, "../dist/bin.js")]

const inputs = mkdtempSync(join(tmpdir(), "avram-inputs-"))
process.once("exit", () => rmSync(inputs, { recursive: true }))
const program = (name: keyof typeof programs): string => saved(inputs, name, rawFile(programs[name]))

const ROUNDS = 3
/** A case that takes the reference longer than this is run once, in seconds. */
const LONG = 8

const columns = (name: string, ...cells: ReadonlyArray<string>): void =>
  console.log(name.padEnd(44) + cells.map((cell) => cell.padStart(11)).join(""))

/** Runs both in turn, prints a row, and stops unless they succeed and produce the same. */
const compare = async (name: string, invocation: Invocation) => {
  const runs: { theirs: Array<Run>; ours: Array<Run> } = { theirs: [], ours: [] }
  for (let round = 0; round < ROUNDS; round++) {
    if (round === 0 || runs.theirs[0]!.seconds < LONG) runs.theirs.push(await measure(reference, invocation))
    runs.ours.push(await measure(ours, invocation))
  }
  for (const { status, products } of [...runs.theirs, ...runs.ours]) {
    const expected = runs.theirs[0]!.products
    if (status !== 0) stop(`${name}: a run ended with status ${status}.`)
    if (!isDeepStrictEqual(products, expected))
      stop(`${name}: the outputs differ.\n${JSON.stringify({ expected, products }, null, 2)}`)
  }
  const [theirs, mine] = [typical(runs.theirs), typical(runs.ours)]
  const speed = theirs.seconds / mine.seconds
  const megabytes = [theirs, mine].map((run) => run.megabytes.toFixed(0))
  columns(name, theirs.seconds.toFixed(2), mine.seconds.toFixed(2), `${speed.toFixed(1)}x`, ...megabytes)
  return { ...mine, speed, memoryRatio: mine.megabytes / theirs.megabytes }
}

const targets: Array<ReadonlyArray<string>> = []
const target = (name: string, value: number, relation: ">=" | "<=", bound: number): void => {
  const holds = relation === ">=" ? value >= bound : value <= bound
  targets.push([name, value.toFixed(value < 100 ? 2 : 0), `${relation} ${bound}`, holds ? "holds" : "MISSED"])
}

const ursalaWorkloads = async (): Promise<void> => {
  const fun = [join(ursala, "bin/fun"), "std.avm", "nat.avm"]
  const workloads = {
    "queens -9": [join(ursala, "contrib/queens"), "-9"],
    "fun --main=sum(2,3) --cast %n": [...fun, "--main=sum(2,3)", "--cast", "%n"],
    "fun contrib/sudoku.fun": [...fun, join(ursala, "contrib/sudoku.fun")],
    "fun int lib/rat.fun": [...fun, "int", join(ursala, "lib/rat.fun")],
    "fun lib/tbl.fun": [...fun, join(ursala, "lib/tbl.fun")],
    "fun src/pag.fun --archive --gpl": [...fun, join(ursala, "src/pag.fun"), "--archive", "--gpl"],
  }
  const env = { AVMINPUTS: `.:${ursala}/src:${ursala}/lib` }
  const results = []
  for (const [name, args] of Object.entries(workloads)) {
    results.push(await compare(name, { args: ["--jail", "--parameterized", ...args], env }))
  }
  const speeds = results.map((result) => result.speed)
  target(
    "six workloads: geometric mean of speed",
    speeds.reduce((a, b) => a * b) ** (1 / speeds.length),
    ">=",
    5,
  )
  target("six workloads: lowest speed", Math.min(...speeds), ">=", 2)
  target("six workloads: peak memory, MB", Math.max(...results.map((result) => result.megabytes)), "<=", 300)
}

const fileCases = async (): Promise<void> => {
  const atTwoSizes = async (
    name: string,
    megabytes: number,
    make: typeof text,
    args: ReadonlyArray<string>,
  ) => {
    const at = (size: number) =>
      compare(`${name}, ${size} MB`, {
        args: ["--jail", ...args],
        input: saved(inputs, "input", make(size * 1e6)),
      })
    const [small, large] = [await at(megabytes / 10), await at(megabytes)]
    return {
      ...large,
      name,
      timeGrowth: large.seconds / small.seconds,
      memoryGrowth: large.megabytes / small.megabytes,
    }
  }
  const identity = await atTwoSizes("text identity (-f)", 10, text, ["-f", program("identity")])
  const copy = await atTwoSizes("text copy (-f -d)", 10, text, ["-f", "-d", program("copy")])
  const lineMap = await atTwoSizes("line map (-l)", 100, text, ["-l", program("reverse")])
  const rawRead = await atTwoSizes("raw read (-r)", 4, rawData, ["-r", program("first")])
  for (const [result, speed] of [
    [identity, 1.5],
    [copy, 1.5],
    [lineMap, 1],
    [rawRead, 4],
  ] as const) {
    target(`${result.name}: speed`, result.speed, ">=", speed)
    if (result === lineMap) target(`${result.name}: memory at 10x the input`, result.memoryGrowth, "<=", 1.5)
    else target(`${result.name}: share of its memory`, result.memoryRatio, "<=", 1)
    target(`${result.name}: time at 10x the input`, result.timeGrowth, "<=", 12)
  }
}

const startUp = async (): Promise<void> => {
  const invocation = { args: [program("identity")] }
  const runs: { bare: Array<Run>; ours: Array<Run> } = { bare: [], ours: [] }
  for (let round = 0; round < 21; round++) {
    runs.bare.push(await measure([process.execPath], { args: ["-e", "0"] }))
    runs.ours.push(await measure(ours, invocation))
  }
  if (runs.ours.some((run) => run.status !== 0)) stop("The trivial program failed.")
  target(
    "trivial program: time over node -e 0",
    typical(runs.ours).seconds / typical(runs.bare).seconds,
    "<=",
    3,
  )
}

const parts = { ursala: ursalaWorkloads, files: fileCases, "start-up": startUp }
const chosen = process.argv.slice(2)
if (chosen.some((name) => !(name in parts))) stop(`The parts are ${Object.keys(parts).join(", ")}.`)

console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0]?.model}\n`)
columns("", "C, s", "ours, s", "speed", "C, MB", "ours, MB")
for (const [name, run] of Object.entries(parts)) if (chosen.length === 0 || chosen.includes(name)) await run()
console.log()
columns("", "measured", "target")
for (const [name, ...cells] of targets) columns(name!, ...cells)
