/** The service behind the `interact` combinator. */
import * as Effect from "effect/Effect"
import { InteractionError } from "../../errors/machine.js"
import type { Tree } from "../../tree/Tree.js"

/** Runs a state machine against other programs, and gives the transcript. */
export type Converse = <E>(
  step: (state: Tree) => Effect.Effect<Tree, E>,
) => Effect.Effect<Tree, E | InteractionError>

const jailed: Converse = () => Effect.fail(new InteractionError({ lines: ["interaction disabled"] }))

let offered: Converse = jailed

/**
 * Called by the module that defines the `Interaction` service, whose presence in the context decides what a dialogue
 * may do. An application that has not loaded that module cannot have provided the service, and so is jailed.
 */
export const offerDialogues = (implementation: Converse): void => {
  offered = implementation
}

export const converse: Converse = (step) => offered(step)
