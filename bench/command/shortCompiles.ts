/** Short runs of the Ursala compiler, whose time is mostly the fixed cost of starting it. */
import { geometricMean, target } from "../targets.js"
import { compare, inputs } from "./comparison.js"
import { saved } from "./inputs.js"
import type { Invocation } from "./measure.js"
import { compiling } from "./ursala.js"

const source = (name: string, text: string): string => saved(inputs, name, Buffer.from(text))

/** The cases by name. Each uses another part of the language. */
export const shortCompileCases = (): Record<string, Invocation> => ({
  "a library of two lines": compiling(source("square.fun", "#library+\nsquare = nat-product+ ~&iiX\n")),
  "a recursive library": compiling(
    source("lists.fun", "#import std\n#library+\nleaves = ~&a^?\\<0>! ~&WT\nsecond = ~&th\nswap = ~&rlX\n"),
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

export const shortCompiles = async (): Promise<void> => {
  const speeds: Array<number> = []
  for (const [name, invocation] of Object.entries(shortCompileCases()))
    speeds.push((await compare(`fun on ${name}`, invocation)).speed)
  target("short compiles: geometric mean of speed", geometricMean(speeds), ">=", 3)
  target("short compiles: lowest speed", Math.min(...speeds), ">=", 2)
}
