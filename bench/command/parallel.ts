/** `--jobs=2` beside one thread. */
import { Code, Tree } from "avram-effect"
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

/** A `par` map over 3,000 items that each hold the whole input, as after `distribute`. It gives a line for each. */
const overSharedTable = (work: Code.Code): Code.Code => {
  const items = Tree.fromIterable(Array.from({ length: 3000 }, (_, index) => Tree.natural(2 ** 20 + index)))
  const each = compose(Code.constant(null), compose(work, Code.right))
  const lines = compose(
    Code.par(map(each)),
    compose(Code.distribute, couple(Code.right, Code.constant(items))),
  )
  return couple(Code.constant(null), lines)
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
  const sharing = codeFile(overSharedTable(heavy))
  target(
    "--jobs=2, par map over a shared table: speed",
    await speedOf("par map over a shared table, 1 and 2 threads", ["-f", "-c", sharing], 200_000),
    ">=",
    1,
  )
  target(
    "--jobs=2, cheap line map: speed",
    await speedOf("cheap line map, 1 and 2 threads", ["-l", codeFile(reverse)], 100e6),
    ">=",
    0.9,
  )
}
