import { existsSync } from "node:fs"

/** A worker's bundle, which the build puts in `dist/`; or undefined in an application's bundle that left it behind. */
export const workerFile = (name: "routineWorker" | "blockWorker"): URL | undefined => {
  try {
    const file = new URL(["../../../dist", `${name}.cjs`].join("/"), import.meta.url)
    return existsSync(file) ? file : undefined
  } catch {
    return undefined
  }
}
