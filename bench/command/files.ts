import { stop, target } from "../targets.js"
import { codeFile, compare, inputs, ours } from "./comparison.js"
import { programs, rawData, saved, text } from "./inputs.js"
import { measure, type Run, typical } from "./measure.js"

const program = (name: keyof typeof programs): string => codeFile(programs[name])

export const fileCases = async (): Promise<void> => {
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
    [copy, 2],
    [lineMap, 2],
    [rawRead, 4],
  ] as const) {
    target(`${result.name}: speed`, result.speed, ">=", speed)
    if (result === lineMap) {
      target(`${result.name}: memory, MB`, result.megabytes, "<=", 80)
      target(`${result.name}: memory at 10x the input`, result.memoryGrowth, "<=", 1.5)
    } else target(`${result.name}: share of its memory`, result.memoryRatio, "<=", 1)
    target(`${result.name}: time at 10x the input`, result.timeGrowth, "<=", 12)
  }
}

export const startUp = async (): Promise<void> => {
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
