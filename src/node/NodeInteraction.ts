/**
 * Real interaction: virtual code runs shell commands on a pseudo-terminal.
 */
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import * as Interaction from "../interaction/Interaction.js"

/**
 * Lets virtual code run **any shell command as the current user**. Provide it only for code that you trust.
 *
 * It needs the optional package `@lydell/node-pty`, which is loaded when the first command starts.
 *
 * @example
 * ```ts
 * import { Interaction, NodeAvram, NodeInteraction, Parameters } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const install = Effect.flatMap(Parameters.loadCode("installer.avm"), (program) =>
 *   Interaction.run(program, { writeFiles: () => Effect.void }),
 * )
 *
 * NodeAvram.runMain(Effect.provide(install, NodeInteraction.layer))
 * ```
 */
export const layer: Layer.Layer<never> = Interaction.layer((command) =>
  Effect.flatMap(
    Effect.promise(() => import("./interaction/shellCommand.js")),
    ({ start }) => start(command),
  ),
)
