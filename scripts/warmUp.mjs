// Runs the command once, and saves what V8 compiled as its code cache:
//   node scripts/warmUp.mjs LAUNCHER [ARGUMENT...]
import { writeFileSync } from "node:fs"
import { pathToFileURL } from "node:url"

process.argv.splice(1, 1)
const { cacheFile, script } = await import(pathToFileURL(process.argv[1]).href)
process.once("exit", () => {
  const cache = script.createCachedData()
  // The launcher expects two copies. The file is flushed, because the build then renames it into place.
  writeFileSync(cacheFile, Buffer.concat([cache, cache]), { flush: true })
})
