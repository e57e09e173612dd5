/** The command beside the C avram, and the library's functions: `npm run bench [-- PART...]`. See docs/performance.md. */
import { cpus } from "node:os"
import { millionDoubles } from "./command/doubles.js"
import { fileCases, startUp } from "./command/files.js"
import { libraryLoops } from "./command/libraries.js"
import { parallelCases } from "./command/parallel.js"
import { shortCompiles } from "./command/shortCompiles.js"
import { ursalaWorkloads } from "./command/ursala.js"
import { embeddedCases } from "./embedded.js"
import { libraryFunctions } from "./functions/functions.js"
import { columns, showTargets, stop } from "./targets.js"

const parts = {
  ursala: ursalaWorkloads,
  "short-compiles": shortCompiles,
  doubles: millionDoubles,
  libraries: libraryLoops,
  files: fileCases,
  embedded: embeddedCases,
  "start-up": startUp,
  parallel: parallelCases,
  functions: libraryFunctions,
}
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)
if (chosen.some((name) => !(name in parts))) stop(`The parts are ${Object.keys(parts).join(", ")}.`)

console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0]?.model}\n`)
if (chosen.some((name) => name !== "functions")) columns("", "C, s", "ours, s", "speed", "C, MB", "ours, MB")
for (const [name, run] of Object.entries(parts)) if (chosen.includes(name)) await run()
showTargets()
