/** Ursala programs that keep lists of a million doubles. Each is compiled and run by one command. */
import { geometricMean, target } from "../targets.js"
import { compare } from "./comparison.js"
import { compiling } from "./ursala.js"

const programs = {
  // The share of random points that fall in a quarter circle, to so few digits that the draws cannot change it.
  "a loop with draws": [
    "printf/'%0.1f' mean (* fleq\\1.?(1.!,0.!)+ plus+ sqr~~+ ^(rand,rand)) iota 1000000",
    "%s",
  ],
  "a map of math calls": ["mean (* sqrt+ plus/1.+ sqr+ sin+ times/3.) ari1000000/0. 1.", "%e"],
  "a filter": ["length (fleq/0.5+ sin+ sqr)*~ (next1000000 plus/0.001) 0.", "%n"],
} as const

export const millionDoubles = async (): Promise<void> => {
  const speeds: Array<number> = []
  for (const [name, [expression, type]] of Object.entries(programs)) {
    const invocation = compiling("flo", `--main=${expression}`, "--cast", type)
    speeds.push((await compare(`a million doubles: ${name}`, invocation)).speed)
  }
  target("a million doubles: geometric mean of speed", geometricMean(speeds), ">=", 10)
  target("a million doubles: lowest speed", Math.min(...speeds), ">=", 5)
}
