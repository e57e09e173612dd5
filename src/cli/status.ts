/** Exit statuses. A write that fails is reported at once and the run goes on, but its status is not 0. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type { Outcome } from "../files/FormattedOutput.js"
import type { Sent } from "../files/RawFile.js"
import type * as NodeAvram from "../node/NodeAvram.js"
import type { Reportable } from "../errors/Errors.js"
import * as Reporter from "../services/Reporter.js"

/** The command, or a part of it. It gives an exit status, or fails with what to tell the user. */
export type Command = Effect.Effect<number, Reportable, NodeAvram.Services>

/** The exit status after a write to standard output. */
export const statusOfSent = (sent: Sent): number => (Either.isLeft(sent) ? Reporter.exitStatus(sent.left) : 0)

/** The exit status after writing files. It fails if standard output's pipe was closed, since that ends the run. */
export const statusOfOutcomes = (outcomes: ReadonlyArray<Outcome>): Effect.Effect<number, Reportable> => {
  const errors = outcomes.flatMap((outcome) => (outcome.status === "failed" ? [outcome.error] : []))
  const closedPipe = errors.find((error) => Reporter.exitStatus(error) !== 1)
  return closedPipe === undefined ? Effect.succeed(errors.length > 0 ? 1 : 0) : Effect.fail(closedPipe)
}
