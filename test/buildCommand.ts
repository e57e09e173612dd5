import { execFileSync } from "node:child_process"
import { fileURLToPath } from "node:url"

/** Threads run the workers' bundles in `dist/`, so those must be of these sources. */
export const setup = (): void => {
  execFileSync(process.execPath, [
    fileURLToPath(new URL("../scripts/build.mjs", import.meta.url)),
    "--command",
  ])
}
