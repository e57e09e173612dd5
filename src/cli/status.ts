/** Exit statuses. A write that fails is reported at once and the run goes on, but its status is not 0. */
import type * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type { Outcome } from "../files/FormattedOutput.js"
import type { Sent } from "../files/RawFile.js"
import type * as NodeAvram from "../node/NodeAvram.js"
import type { Reportable } from "../services/Errors.js"
import * as Reporter from "../services/Reporter.js"

/** The command, or a part of it. It gives an exit status, or fails with what to tell the user. */
export type Command = Effect.Effect<number, Reportable, NodeAvram.Services>

export const statusOfSent = (sent: Sent): number => (Either.isLeft(sent) ? Reporter.exitStatus(sent.left) : 0)

export const statusOfOutcomes = (outcomes: ReadonlyArray<Outcome>): number =>
  outcomes.reduce(
    (worst, outcome) =>
      outcome.status === "failed" ? Math.max(worst, Reporter.exitStatus(outcome.error)) : worst,
    0,
  )
