/** The service through which a host runs a synchronous call so that it can be stopped. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"

/** One call of a routine. */
export interface LongCall {
  /** Where another thread finds the routines: a module's URL, or the name of a standard library. */
  readonly module: string
  readonly name: string
  readonly args: ReadonlyArray<unknown>
  /** Makes the call in this thread. */
  readonly here: (args: ReadonlyArray<unknown>) => unknown
  /** To be called at once if `here` was cut short, since that leaves the routines' state unsound. */
  readonly discard: () => void
}

/** Gives the routine's result, or fails with what it threw. */
export type Run = (call: LongCall) => Effect.Effect<unknown, unknown>

export const runHere: Run = ({ here, args }) =>
  Effect.try({ try: () => here(args), catch: (thrown) => thrown })

export class RoutineRunner extends Context.Reference<RoutineRunner>()("avram-effect/Routines/RoutineRunner", {
  defaultValue: (): Run => runHere,
}) {}
