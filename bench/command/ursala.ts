import { join } from "node:path"
import { target } from "../targets.js"
import { compare, inputs, ursalaFolder } from "./comparison.js"
import { saved } from "./inputs.js"

export const ursalaWorkloads = async (): Promise<void> => {
  const ursala = ursalaFolder()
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
    15,
  )
  target("six workloads: lowest speed", Math.min(...speeds), ">=", 6)
  target("six workloads: peak memory, MB", Math.max(...results.map((result) => result.megabytes)), "<=", 177)

  const source = saved(inputs, "short.fun", Buffer.from("#library+\nsquare = nat-product+ ~&iiX\n"))
  const short = await compare("fun short.fun, of two lines", {
    args: ["--jail", "--parameterized", ...fun, source],
    env,
  })
  target("a two-line compile: speed", short.speed, ">=", 4)
}
