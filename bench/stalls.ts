// The longest that each public function holds up the event loop. The tests count turns, which cannot show that a
// function has no long step among its short ones, so this runs their table on huge inputs.
import * as Effect from "effect/Effect"
import { inputsOf } from "../test/rule/inputs.js"
import { runRow, table, titleOf } from "../test/rule/table.js"
import { showTargets, target } from "./targets.js"

/** An object for each of so many pairs takes about a second to make. */
const SIZE = 4_000_000
/** A step is meant to take a few milliseconds. This leaves room for the garbage collector on a slow machine. */
const LONGEST_STEP = 300

const cpuMillis = () => Object.values(process.cpuUsage()).reduce((sum, micros) => sum + micros) / 1000

/** The longest time between two turns of the event loop. Time in which this process did not run does not count. */
const longestStep = <E, R>(effect: Effect.Effect<unknown, E, R>) =>
  Effect.gen(function* () {
    let last = { wall: performance.now(), cpu: cpuMillis() }
    let longest = 0
    const tick = () => {
      const now = { wall: performance.now(), cpu: cpuMillis() }
      longest = Math.max(longest, Math.min(now.wall - last.wall, now.cpu - last.cpu))
      last = now
    }
    const timer = setInterval(tick, 1)
    yield* Effect.ensuring(
      effect,
      Effect.sync(() => clearInterval(timer)),
    )
    tick()
    return longest
  })

for (const row of table)
  target(titleOf(row).slice(0, 47), await runRow(row, inputsOf(SIZE), longestStep), "<=", LONGEST_STEP)
showTargets()
