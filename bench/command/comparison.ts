/** Running two commands on the same work. */
import { existsSync, mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { isDeepStrictEqual } from "node:util"
import type { Tree } from "avram-effect"
import { columns, stop } from "../targets.js"
import { rawFile, saved } from "./inputs.js"
import { type Invocation, measure, type Run, typical } from "./measure.js"

type Command = ReadonlyArray<string>

export const ours: Command = [process.execPath, join(import.meta.dirname, "../../dist/bin.js")]

export const ursalaFolder = (): string => {
  const folder = resolve(process.env.URSALA_DIR ?? stop("Set URSALA_DIR to a checkout of Ursala."))
  return existsSync(join(folder, "bin/fun")) ? folder : stop(`URSALA_DIR is ${folder}, which has no bin/fun.`)
}

export const reference = (): Command => {
  const path =
    process.env.AVRAM_REFERENCE ?? stop("Set AVRAM_REFERENCE to the executable of the C avram 0.13.0.")
  return [path.includes("/") ? resolve(path) : path]
}

export const inputs: string = mkdtempSync(join(tmpdir(), "avram-inputs-"))
process.once("exit", () => rmSync(inputs, { recursive: true }))

export const codeFile = (program: Tree.Tree): string => saved(inputs, "program", rawFile(program))

const ROUNDS = 3
/** A case that takes the other command longer than this is run once, in seconds. */
const LONG = 8

export interface Comparison extends Run {
  readonly speed: number
  readonly memoryRatio: number
}

/** Runs both in turn, prints a row, and stops unless they succeed and produce the same. */
export const compare = async (
  name: string,
  invocation: Invocation,
  [other, own]: readonly [Command, Command] = [reference(), ours],
): Promise<Comparison> => {
  const runs: { theirs: Array<Run>; ours: Array<Run> } = { theirs: [], ours: [] }
  for (let round = 0; round < ROUNDS; round++) {
    if (round === 0 || runs.theirs[0]!.seconds < LONG)
      runs.theirs.push(await measure(other, invocation).catch(() => stop(`${other[0]} does not run.`)))
    runs.ours.push(await measure(own, invocation))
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
