// Builds dist/: the library with tsc, and the command as a bundle.
//   node scripts/build.mjs            both
//   node scripts/build.mjs --command  the command alone, quickly, without checking types
import { mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync } from "node:fs"
import { dirname, join } from "node:path"
import { buildCommand } from "./bundle.mjs"
import { buildLibrary } from "./library.mjs"

const root = dirname(import.meta.dirname)
const dist = join(root, "dist")
const commandOnly = process.argv.includes("--command")

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile())

/** Replaces each file by a rename, so that a running command never reads half of one. */
const publish = (folder) => {
  const built = new Set(filesIn(folder))
  for (const name of built) {
    mkdirSync(dirname(join(dist, name)), { recursive: true })
    renameSync(join(folder, name), join(dist, name))
  }
  const stale = commandOnly ? readdirSync(dist).filter((name) => /\.(cache|cjs)$/.test(name)) : filesIn(dist)
  for (const name of stale) if (!built.has(name)) rmSync(join(dist, name), { force: true })
}

// The build goes to a folder beside dist/, so that its files can be renamed into place and can find the package's
// modules.
const staging = mkdtempSync(`${dist}-`)
try {
  if (!commandOnly) await buildLibrary(staging)
  await buildCommand(staging)
  publish(staging)
} catch (error) {
  // tsc and esbuild have printed their own errors.
  if (!("status" in error || "errors" in error)) throw error
  process.exitCode = 1
} finally {
  rmSync(staging, { recursive: true, force: true })
}
