/** Loads `routineRunner.ts` on first use. Most programs call no routine, and so are spared its start-up. */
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
