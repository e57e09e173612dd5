/**
 * Runs routines, which are a library's synchronous functions that may take long, such as numerical solvers. The work is
 * done by `routineRunner.ts`, which is loaded on first use. Most programs call no routine, and so never load it.
 */
import * as Effect from "effect/Effect"
import type { Run } from "../../machine/library/longCall.js"

let loaded: Run | undefined

/** Calls a library's synchronous routine in such a way that it can be interrupted. */
export const runStoppably: Run = (call) =>
  loaded?.(call) ??
  Effect.flatMap(
    Effect.promise(() => import("./routineRunner.js")),
    ({ run }) => (loaded = run)(call),
  )
