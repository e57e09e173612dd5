// The identity of a build, which `src/machine/image/build.ts` explains.
import { createHash } from "node:crypto"
import { readdirSync, readFileSync } from "node:fs"
import { dirname, join } from "node:path"

const src = join(dirname(import.meta.dirname), "src")

const digest = createHash("sha256")
for (const name of readdirSync(src, { recursive: true, encoding: "utf8" }).toSorted())
  if (name.endsWith(".ts")) digest.update(`${name}\0`).update(readFileSync(join(src, name)))
const buildId = digest.digest("hex").slice(0, 32)

/** Built code with the digest of the sources in place of the placeholder, which it must contain. */
export const withBuildId = (code) => {
  const placeholder = '"build-id-of-the-sources"'
  if (!code.includes(placeholder)) throw new Error(`The built code lacks ${placeholder}.`)
  return code.replaceAll(placeholder, JSON.stringify(buildId))
}
