import * as Effect from "effect/Effect"
import type { Run } from "../../machine/library/longCall.js"

let loaded: Run | undefined

/** The runner of routines on Node. Most programs call none, so it is loaded on first use. */
export const runStoppably: Run = (call) =>
  loaded?.(call) ??
  Effect.flatMap(
    Effect.promise(() => import("./routineRunner.js")),
    ({ run }) => (loaded = run)(call),
  )
