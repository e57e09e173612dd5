// Writes the built page into a folder. A list of what was written stays there, and the next build deletes only that.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"

const MANIFEST = ".playground-files"

/** The project's own folder for the page, which git ignores. */
export const defaultFolder = join(import.meta.dirname, "dist")

/** Replaces the previous build in `folder` by `files`, a map from names to contents. */
export const replaceBuild = (folder, files) => {
  mkdirSync(folder, { recursive: true })
  const present = readdirSync(folder)
  const manifest = join(folder, MANIFEST)
  const wasBuilt = existsSync(manifest)
  if (!wasBuilt && present.length > 0 && folder !== defaultFolder)
    throw new Error(`${folder} holds other files. Name a new or empty folder.`)

  const previous = wasBuilt ? readFileSync(manifest, "utf8").split("\n") : []
  for (const name of present) if (previous.includes(name)) rmSync(join(folder, name))
  writeFileSync(manifest, [...files.keys()].join("\n"))
  for (const [name, contents] of files) writeFileSync(join(folder, name), contents)
}
