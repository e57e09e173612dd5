/**
 * The service that makes the calls of the public module `Routines`. A routine is a synchronous function, such as a
 * numerical solver, that may run for long, and only some hosts can stop one: Node's runner cuts a slow call short and
 * makes it again in a worker thread. The default runner simply makes the call.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"

/** One call of a routine, described so that either this thread or another can make it. */
export interface LongCall {
  /** Where another thread finds the routines: a module's URL, or the name of a standard library. */
  readonly module: string
  /** The routine's name within that module. */
  readonly name: string
  readonly args: ReadonlyArray<unknown>
  /** Makes the call in this thread. */
  readonly here: (args: ReadonlyArray<unknown>) => unknown
  /** A runner that aborts `here` must call this at once, because the routines' state may be half updated. */
  readonly discard: () => void
}

/** Gives the routine's result, or fails with what the routine threw. */
export type Run = (call: LongCall) => Effect.Effect<unknown, unknown>

/** Makes the call in this thread, where nothing can stop it. */
export const runHere: Run = ({ here, args }) =>
  Effect.try({ try: () => here(args), catch: (thrown) => thrown })

/** The host's way to run a routine. */
export class RoutineRunner extends Context.Reference<RoutineRunner>()("avram-effect/Routines/Runner", {
  defaultValue: (): Run => runHere,
}) {}
