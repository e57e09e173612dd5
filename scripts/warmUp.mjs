// Runs the command once, and saves what V8 compiled as its code cache:
//   node scripts/warmUp.mjs LAUNCHER [ARGUMENT...]
import { writeFileSync } from "node:fs"
import { pathToFileURL } from "node:url"

process.argv.splice(1, 1)
const { cacheFile, script } = await import(pathToFileURL(process.argv[1]).href)
process.once("exit", () => writeFileSync(cacheFile, script.createCachedData()))
