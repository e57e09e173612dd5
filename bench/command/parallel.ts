/** `--jobs=2` beside one thread. */
import { Code } from "avram-effect"
import { target } from "../targets.js"
import { codeFile, compare, inputs, ours } from "./comparison.js"
import { saved, text } from "./inputs.js"

const { compose, couple, map, reverse } = Code

/** The identity on a list, by way of 2^levels reversals. */
const laborious = (levels: number): Code.Code => {
  if (levels === 0) return reverse
  const half = laborious(levels - 1)
  return compose(half, half)
}

const speedOf = async (name: string, args: ReadonlyArray<string>, size: number) => {
  const invocation = { args: ["--jail", ...args], input: saved(inputs, "input", text(size)) }
  return (await compare(name, invocation, [ours, [...ours, "--jobs=2"]])).speed
}

export const parallelCases = async (): Promise<void> => {
  const heavy = laborious(15)
  target(
    "--jobs=2, heavy line map: speed",
    await speedOf("heavy line map, 1 and 2 threads", ["-l", codeFile(heavy)], 100_000),
    ">=",
    1.6,
  )
  const eachLine = couple(Code.constant(null), compose(Code.par(map(heavy)), Code.right))
  target(
    "--jobs=2, par map: speed",
    await speedOf("par map, 1 and 2 threads", ["-f", "-c", codeFile(eachLine)], 100_000),
    ">=",
    1.6,
  )
  target(
    "--jobs=2, cheap line map: speed",
    await speedOf("cheap line map, 1 and 2 threads", ["-l", codeFile(reverse)], 100e6),
    ">=",
    0.9,
  )
}
