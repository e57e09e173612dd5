/**
 * The library's own functions, in processor time: small calls, large conversions and many input files. It needs no C avram.
 * If AVRAM_BASELINE names another built checkout of this project, each case also runs on that.
 */
import { execFileSync } from "node:child_process"
import { existsSync, writeFileSync } from "node:fs"
import { join, resolve } from "node:path"
import { Code } from "avram-effect"
import { buildSync } from "esbuild"
import { codeFile, inputs } from "../command/comparison.js"
import { columns, stop, target } from "../targets.js"
import type { Figures, Large } from "./cases.js"

const ROUNDS = 3

const ownRoot = resolve(import.meta.dirname, "../..")

const built = (root: string): string =>
  existsSync(join(root, "dist/index.js")) ? root : stop(`${root} is not a built checkout of this project.`)

/** Runs a case in a new process, in which `avram-effect` and `effect` are those of the checkout at `root`. */
const runCase = <Name extends keyof Figures>(root: string, name: Name): Figures[Name] => {
  const { outputFiles } = buildSync({ entryPoints: [join(import.meta.dirname, "cases.ts")], write: false })
  const options = { cwd: root, input: outputFiles[0]!.text, encoding: "utf8" } as const
  return JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-", name], options))
}

/** Seconds of processor time for the command of the checkout at `root` to take in so many files. */
const secondsForFiles = (root: string, program: string, count: number): number => {
  const names = Array.from({ length: count }, (_, index) => `line${index}.txt`)
  const command = [
    process.execPath,
    join(root, "dist/bin.js"),
    "--jail",
    "--parameterized",
    program,
    ...names,
  ]
  // The shell's `times` ends with the user and system time of its children, such as "0m1.250s 0m0.300s".
  const output = execFileSync("sh", ["-c", '"$@" && times', "sh", ...command], {
    cwd: inputs,
    encoding: "utf8",
  })
  const times = [...output.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2)
  return times.reduce((sum, [, minutes, seconds]) => sum + 60 * Number(minutes) + Number(seconds), 0)
}

/** The results of several rounds on each build. */
interface Rounds<A> {
  readonly own: ReadonlyArray<A>
  readonly baseline: ReadonlyArray<A>
}

/** Alternates between the builds, so that a change in the machine's load affects both. */
const inRounds = <A>(run: (root: string) => A, rounds: number = ROUNDS): Rounds<A> => {
  const { AVRAM_BASELINE } = process.env
  const [own, baseline]: [Array<A>, Array<A>] = [[], []]
  for (let round = 0; round < rounds; round++) {
    if (AVRAM_BASELINE !== undefined) baseline.push(run(built(resolve(AVRAM_BASELINE))))
    own.push(run(built(ownRoot)))
  }
  return { own, baseline }
}

const median = (values: ReadonlyArray<number>): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN

/**
 * Prints the medians of one figure. It returns ours, and how many times greater the baseline's is, or NaN with no
 * baseline.
 */
const row = <A>(
  name: string,
  rounds: Rounds<A>,
  figure: (result: A) => number,
): { own: number; ratio: number } => {
  const [baseline, own] = [median(rounds.baseline.map(figure)), median(rounds.own.map(figure))]
  const shown = (value: number, unit = "") =>
    Number.isNaN(value) ? "" : value.toFixed(value < 100 ? 2 : 0) + unit
  columns(name, shown(baseline), shown(own), shown(baseline / own, "x"))
  return { own, ratio: baseline / own }
}

const speedTarget = (name: string, ratio: number, bound: number): void => {
  if (!Number.isNaN(ratio)) target(name, ratio, ">=", bound)
}

const smallCalls = (): void => {
  const rounds = inRounds((root) => runCase(root, "small"))
  const names = Object.keys(rounds.own[0]!) as Array<keyof Figures["small"]>
  const ratios = names.map((name) => row(`${name}, µs`, rounds, (figures) => figures[name]).ratio)
  const geometricMean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length)
  speedTarget("small calls: speed, as a geometric mean", geometricMean, 2)
  speedTarget("small calls: the least speed", Math.min(...ratios), 1)
}

/** Returns our peak memory. */
const largeCase = (name: string, rounds: Rounds<Large>): number => {
  speedTarget(`${name}: speed`, row(`${name}, ms`, rounds, ({ millis }) => millis).ratio, 3)
  target(`${name}: stall, ms`, row("  longest stall, ms", rounds, ({ stall }) => stall).own, "<=", 100)
  return row("  peak memory, MB", rounds, ({ megabytes }) => megabytes).own
}

const manyFiles = (): void => {
  for (let index = 0; index < 5000; index++)
    writeFileSync(join(inputs, `line${index}.txt`), `line ${index}\n`)
  const program = codeFile(Code.constant(null))
  const [few, many] = [1000, 5000].map((count) => {
    const rounds = inRounds((root) => secondsForFiles(root, program, count), 1)
    return row(`${count} one-line input files, s`, rounds, (seconds) => seconds).own
  })
  target("5000 input files: seconds", many!, "<=", 3)
  target("5000 input files: times those for 1000", many! / few!, "<=", 5)
}

/** The part `functions` of the benchmark. */
export const libraryFunctions = (): void => {
  console.log()
  columns("processor time", "baseline", "ours", "ratio")
  smallCalls()
  const megabytes = largeCase(
    "a million doubles, there and back",
    inRounds((root) => runCase(root, "vectors")),
  )
  target("a million doubles, there and back: MB", megabytes, "<=", 400)
  largeCase(
    "Codec of 100,000 doubles, both ways",
    inRounds((root) => runCase(root, "codec")),
  )
  manyFiles()
}
