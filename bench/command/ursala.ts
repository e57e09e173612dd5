/** Six real workloads from the Ursala distribution: one of its programs, and five runs of its compiler. */
import { join } from "node:path"
import { geometricMean, target } from "../targets.js"
import { compare, ursalaFolder } from "./comparison.js"
import type { Invocation } from "./measure.js"

const inUrsala = (path: string): string => join(ursalaFolder(), path)

const running = (program: string, ...args: ReadonlyArray<string>): Invocation => ({
  args: ["--jail", "--parameterized", inUrsala(program), ...args],
  env: { AVMINPUTS: `.:${inUrsala("src")}:${inUrsala("lib")}` },
})

/** A run of the compiler, with its two standard libraries and these arguments. */
export const compiling = (...args: ReadonlyArray<string>): Invocation =>
  running("bin/fun", "std.avm", "nat.avm", ...args)

export const ursalaWorkloads = async (): Promise<void> => {
  const workloads = {
    "queens -9": running("contrib/queens", "-9"),
    "fun --main=sum(2,3) --cast %n": compiling("--main=sum(2,3)", "--cast", "%n"),
    "fun contrib/sudoku.fun": compiling(inUrsala("contrib/sudoku.fun")),
    "fun int lib/rat.fun": compiling("int", inUrsala("lib/rat.fun")),
    "fun lib/tbl.fun": compiling(inUrsala("lib/tbl.fun")),
    "fun src/pag.fun --archive --gpl": compiling(inUrsala("src/pag.fun"), "--archive", "--gpl"),
  }
  const results = []
  for (const [name, invocation] of Object.entries(workloads)) results.push(await compare(name, invocation))
  const speeds = results.map((result) => result.speed)
  target("six workloads: geometric mean of speed", geometricMean(speeds), ">=", 15)
  target("six workloads: lowest speed", Math.min(...speeds), ">=", 6)
  target("six workloads: peak memory, MB", Math.max(...results.map((result) => result.megabytes)), "<=", 177)
}
