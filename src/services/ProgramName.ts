/**
 * The name that begins messages and questions to the user.
 *
 * @example
 * ```ts
 * import { NodeAvram, ProgramName, Reporter } from "avram-effect"
 * import { Effect } from "effect"
 *
 * // Prints "tally: no input" on standard error.
 * NodeAvram.runMain(Effect.zipRight(ProgramName.setProgramName("tally"), Reporter.warning("no input")))
 * ```
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Ref from "effect/Ref"

/** The service that holds the program's name. */
export class ProgramName extends Context.Tag("avram-effect/ProgramName")<ProgramName, Ref.Ref<string>>() {}

/** The name most recently set, or else the layer's. */
export const programName: Effect.Effect<string, never, ProgramName> = Effect.flatMap(ProgramName, Ref.get)

/** Changes the name for all later messages. It is used as given, directories and all. */
export const setProgramName = (name: string): Effect.Effect<void, never, ProgramName> =>
  Effect.flatMap(ProgramName, Ref.set(name))

/** Starts with the given name. */
export const layerNamed = (name: string): Layer.Layer<ProgramName> =>
  Layer.effect(ProgramName, Ref.make(name))

/** Starts with the name `avram`. */
export const layer: Layer.Layer<ProgramName> = layerNamed("avram")
