#!/usr/bin/env node
// The `avram` command. It starts the bundle beside it from the V8 code cache that the build left,
// which spares parsing and compiling it on each run. Without a cache that fits, it only starts slower.

// An `import` of a built-in module would evaluate all of its lazy exports, and so load many other modules.
const { readFileSync } = process.getBuiltinModule("node:fs")
const { createRequire } = process.getBuiltinModule("node:module")
const { Script } = process.getBuiltinModule("node:vm")

const filename = `${import.meta.dirname}/command.cjs`
const source = readFileSync(filename, "latin1")

/**
 * V8 would accept a cache of any source of the same length, so the cache's name includes the digest on the bundle's
 * first line.
 */
const digest = /^\/\/ (\w+)/.exec(source)?.[1]
export const cacheFile = `${import.meta.dirname}/command-${digest}-${process.version}-${process.arch}.cache`

/**
 * V8 crashes on a damaged cache. To detect damage the file holds two copies, as comparing them is much quicker than a
 * checksum.
 */
const readCache = () => {
  try {
    const twice = readFileSync(cacheFile)
    const cache = twice.subarray(0, twice.length >> 1)
    return cache.equals(twice.subarray(cache.length)) ? cache : undefined
  } catch {
    return undefined
  }
}

export const script = new Script(`(function (require, __filename) {${source}\n})`, {
  filename,
  cachedData: readCache(),
})

script.runInThisContext()(createRequire(filename), filename)
