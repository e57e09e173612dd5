/** What an interaction needs of the host. The public face is `Interaction.ts`. */
import * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { InteractionError } from "../../errors/machine.js"

/** A running command, as seen through its terminal. */
export interface Child {
  /** Waits for at least one byte of its output and gives what is available, or none at the end. */
  readonly read: Effect.Effect<Option.Option<Uint8Array>, InteractionError>
  /** Types bytes at it. They are dropped if it has ended. */
  readonly write: (bytes: Uint8Array) => Effect.Effect<void, InteractionError>
}

/** How virtual code starts other programs. */
export interface Service {
  /** If true, every interaction fails with `interaction disabled` before it begins. */
  readonly jailed: boolean
  /** Starts a shell command, which is not empty and has no null byte. Closing the scope ends it. */
  readonly spawn: (command: Uint8Array) => Effect.Effect<Child, InteractionError, Scope.Scope>
}

export const failure = (...lines: ReadonlyArray<string>): Effect.Effect<never, InteractionError> =>
  Effect.fail(new InteractionError({ lines }))

/** The C avram's message for a command that did not start, and then the cause, which it leaves out. */
export const cannotStart = (cause: string): Effect.Effect<never, InteractionError> =>
  failure("failed interaction (code 1)", cause)

export const disabled = (): Effect.Effect<never, InteractionError> => failure("interaction disabled")

export const jail: Service = { jailed: true, spawn: disabled }
