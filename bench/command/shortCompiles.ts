/** Short runs of the Ursala compiler, whose time is mostly the fixed cost of starting it. */
import { cpSync, rmSync } from "node:fs"
import { join } from "node:path"
import { geometricMean, target } from "../targets.js"
import { compare, inputs, ours } from "./comparison.js"
import { saved } from "./inputs.js"
import { type Invocation, measure } from "./measure.js"
import { compiling } from "./ursala.js"

const source = (name: string, text: string): string => saved(inputs, name, Buffer.from(text))

/** The cases by name. Each uses another part of the language. */
const shortCompileCases = (): Record<string, Invocation> => ({
  "a library of two lines": compiling(source("square.fun", "#library+\nsquare = nat-product+ ~&iiX\n")),
  "a recursive library": compiling(
    source("lists.fun", "#import std\n#library+\ncopy = ~&a^& ~&W\nsecond = ~&th\nswap = ~&rlX\n"),
  ),
  "an executable": compiling(
    source(
      "backwards.fun",
      "#import std\n#executable &\nbackwards = ~&iNC+ file$[contents: ~&xS+ ~&h.contents+ ~command.files]\n",
    ),
  ),
  "an expression on strings": compiling("--main=~&x mat`, <'one','two','three'>", "--cast", "%s"),
  "an expression on naturals": compiling("--main=nleq-< (* product+ ~&iiX) <7,3,12>", "--cast", "%nL"),
})

const compareAll = async (
  label: string,
  mean: number,
  worst: number,
  adapt: (plain: Invocation) => Invocation,
) => {
  const speeds: Array<number> = []
  for (const [name, invocation] of Object.entries(shortCompileCases()))
    speeds.push((await compare(`${label} on ${name}`, adapt(invocation))).speed)
  target(`short runs of ${label}: geometric mean of speed`, geometricMean(speeds), ">=", mean)
  target(`short runs of ${label}: lowest speed`, Math.min(...speeds), ">=", worst)
}

const cachedIn = (folder: string, plain: Invocation): Invocation => ({
  ...plain,
  env: { ...plain.env, AVRAM_CACHE: folder },
})

export const shortCompiles = async (): Promise<void> => {
  await compareAll("fun", 3, 2, (plain) => plain)

  // Two other compiles fill a cache. Every timed run gets a new copy of it, so the cache has never seen its case.
  const [filled, copy] = [join(inputs, "filled-cache"), join(inputs, "cache")]
  const fillers = [
    compiling(source("ends.fun", "#import std\n#import nat\n#library+\nends = ~&hzX\ntwice = sum+ ~&iiX\n")),
    compiling("--main=difference(9,4)", "--cast", "%n"),
  ]
  for (const filler of fillers) await measure(ours, cachedIn(filled, filler))
  const prepare = () => {
    rmSync(copy, { recursive: true, force: true })
    cpSync(filled, copy, { recursive: true })
  }
  await compareAll("cached fun", 6, 3, (plain) => ({ ...cachedIn(copy, plain), prepare }))
}
