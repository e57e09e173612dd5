/**
 * What a dialogue between virtual code (the program that the machine runs) and other programs needs from the host: a
 * way to start commands. A service that is jailed forbids all dialogues, as the `--jail` option of the command line
 * does. `Interaction.ts` exports these types.
 */
import * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { InteractionError } from "../../errors/machine.js"

/** A running command, as seen through its terminal. */
export interface Child {
  /** Waits for at least one byte of its output and gives what is available, or none at the end. */
  readonly read: Effect.Effect<Option.Option<Uint8Array>, InteractionError>
  /** Types bytes on its terminal. They are dropped if the command has ended. */
  readonly write: (bytes: Uint8Array) => Effect.Effect<void, InteractionError>
}

/** How virtual code starts other programs. */
export interface Service {
  /** If true, every interaction fails with `interaction disabled` before it begins. */
  readonly jailed: boolean
  /** Starts a shell command, which is not empty and has no null byte. Closing the scope ends it. */
  readonly spawn: (command: Uint8Array) => Effect.Effect<Child, InteractionError, Scope.Scope>
}

/** Fails with an error that virtual code sees as an exception, whose message is these lines. */
export const failure = (...lines: ReadonlyArray<string>): Effect.Effect<never, InteractionError> =>
  Effect.fail(new InteractionError({ lines }))

/** Fails with the C avram's message for a command that did not start, and a second line that says why. */
export const cannotStart = (cause: string): Effect.Effect<never, InteractionError> =>
  failure("failed interaction (code 1)", cause)

/** The failure of every dialogue in a jail. */
export const disabled = (): Effect.Effect<never, InteractionError> => failure("interaction disabled")

/** The service that lets virtual code start nothing. */
export const jail: Service = { jailed: true, spawn: disabled }
