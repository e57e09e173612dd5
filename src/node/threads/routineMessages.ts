/** The messages between `routineRunner.ts` and the threads that run `routineWorker.ts`. */
import type { LongCall } from "../../machine/library/longCall.js"

/** Which routine to call, and with what. */
export type Request = Pick<LongCall, "module" | "name" | "args">

/** What the routine returned, or what it threw. */
export type Reply = { readonly result: unknown } | { readonly thrown: unknown }
