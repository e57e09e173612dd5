/**
 * Finds the files that worker threads run. The build bundles each into `dist/`, since a bundle starts many times
 * sooner.
 */
import { existsSync } from "node:fs"

/**
 * The two kinds of thread. `blockWorker` applies programs to batches of input, for parallel evaluation. `routineWorker`
 * makes a library's long synchronous calls, so that they can be stopped by ending the thread.
 */
export type WorkerName = "blockWorker" | "routineWorker"

/**
 * The file for a kind of thread, or undefined if it is missing. This module may have been bundled, into the command
 * or into an application, so the file is looked for beside the running code and then in this package's `dist/`.
 */
export const workerFile = (name: WorkerName): URL | undefined => {
  try {
    // The path is joined at run time, because some bundlers rewrite a `new URL` whose path they can read.
    // The second folder is `dist/` as seen from this module's own place in the package.
    return [".", "../../../dist"]
      .map((folder) => new URL([folder, `${name}.cjs`].join("/"), import.meta.url))
      .find((file) => existsSync(file))
  } catch {
    // A CommonJS bundle has no `import.meta.url`, and Node's permission model may forbid looking for the file.
    return undefined
  }
}
