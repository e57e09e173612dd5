/**
 * The messages between `routineRunner.ts` and the threads that run `routineWorker.ts`.
 *
 * A routine is a library's synchronous function, such as a numerical solver, that may run for long. A slow one is
 * called in another thread, so that it can be stopped by ending that thread.
 */
import type { LongCall } from "../../machine/library/longCall.js"

/** Which routine to call, and with what. */
export type Request = Pick<LongCall, "module" | "name" | "args">

/** What the routine returned, or what it threw. */
export type Reply = { readonly result: unknown } | { readonly thrown: unknown }
