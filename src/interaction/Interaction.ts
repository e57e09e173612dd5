/**
 * Virtual code that talks to other programs, through the `interact` combinator or as an interactive application.
 *
 * Virtual code is jailed unless the application provides `NodeInteraction.layer`, which lets virtual code run any
 * shell command as the current user. {@link layerScripted} pretends to, for tests.
 */
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { join, type Tree } from "../tree/Tree.js"
import type { CantRead } from "../errors/io.js"
import { InteractionError, type MemoryOverflow, type UncaughtException } from "../errors/machine.js"
import { Stdio } from "../services/Stdio.js"
import { toText } from "../bytes/bytes.js"
import type { Version } from "../services/Version.js"
import { begin } from "../machine/dialogue/conversation.js"
import { echoTo, stepText, traceText } from "./conversationEcho.js"
import { Interaction, spawner, Trace, ignoreEvents } from "../machine/dialogue/interact.js"
import { cannotStart, failure, jail, type Service } from "../machine/dialogue/service.js"
import { apply } from "../machine/Machine.js"
import { type Script, scriptedChild } from "./scriptedChild.js"

export { Interaction } from "../machine/dialogue/interact.js"
export type { Child, Service } from "../machine/dialogue/service.js"
export type { Script } from "./scriptedChild.js"

/**
 * Lets virtual code start commands through a function of your own.
 *
 * @example
 * ```ts
 * import { Interaction } from "avram-effect"
 * import { Effect, Option } from "effect"
 *
 * // Every command ends at once, with no output.
 * const silent = Interaction.layer(() => Effect.succeed({ read: Effect.succeed(Option.none()), write: () => Effect.void }))
 * ```
 */
export const layer = (spawn: Service["spawn"]): Layer.Layer<never> =>
  Layer.succeed(Interaction, { jailed: false, spawn })

/** Refuses every interaction with `interaction disabled`. This is the default, and what `--jail` selects. */
export const layerJailed: Layer.Layer<never> = Layer.succeed(Interaction, jail)

/**
 * Plays a script in place of each command, and starts no process. A command without a script, input that the
 * script does not expect, and a wait that would never end are each an `InteractionError`.
 *
 * @example
 * ```ts
 * import { Interaction } from "avram-effect"
 *
 * const calculator = Interaction.layerScripted({ bc: [{ print: "> " }, { expect: "2+3\n" }, { print: "5\n> " }] })
 * ```
 */
export const layerScripted = (scripts: Readonly<Record<string, Script>>): Layer.Layer<never> =>
  layer((bytes) =>
    Effect.suspend(() => {
      const command = toText(bytes)
      return Object.hasOwn(scripts, command)
        ? Effect.succeed(scriptedChild(command, scripts[command]!))
        : cannotStart(`${command}: command not found`)
    }),
  )

/** Prints on standard output each byte that the `interact` combinator sends and receives: `--trace`. */
export const withTrace = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R | Stdio> =>
  Effect.flatMap(Stdio, ({ stdout }) => Effect.provideService(effect, Trace, echoTo(stdout, traceText)))

/** How {@link run} treats an interactive application. */
export interface RunOptions<E, R> {
  /** Receives each list of files that it asks to have written, as `FormattedOutput.outputAsDirected` takes it. */
  readonly writeFiles: (files: Tree) => Effect.Effect<unknown, E, R>
  /** Shows each command and its output, and waits for a byte of standard input after each turn: `--step`. */
  readonly step?: boolean | undefined
}

/**
 * The C avram has one message for whatever goes wrong after the first turn, and so the real error becomes its `cause`.
 * An overflow is left as it is, and so is an error with a second line that explains it.
 */
const asFailedInteraction = <E extends InteractionError | UncaughtException | MemoryOverflow>(
  cause: E,
): E | InteractionError =>
  cause._tag === "MemoryOverflow" || (cause._tag === "InteractionError" && cause.lines.length > 1)
    ? cause
    : Object.assign(new InteractionError({ lines: ["failed interaction (code 0)"] }), { cause })

/**
 * Runs an interactive application to its end: `--interactive`. `interactor` is a state machine like the operand
 * of `interact`, which may also give `(files, nil)` to have files written. It is then applied to that same pair.
 * An exception after its first turn is the `cause` of an `InteractionError`, `failed interaction (code 0)`.
 */
export const run = <E, R>(
  interactor: Tree,
  { writeFiles, step = false }: RunOptions<E, R>,
): Effect.Effect<
  void,
  E | InteractionError | UncaughtException | MemoryOverflow | CantRead,
  R | Stdio | Version
> =>
  Effect.scopedWith((scope) =>
    Effect.gen(function* () {
      if (interactor === null) return yield* failure("invalid interaction")
      const { stdin, stdout } = yield* Stdio
      const conversation = begin(yield* spawner, step ? echoTo(stdout, stepText) : ignoreEvents, scope)
      for (let turn = yield* apply(interactor, null); turn !== null; ) {
        let argument = turn
        if (turn.tail === null) yield* writeFiles(turn.head)
        else
          argument = join(
            turn.head,
            (yield* Effect.mapError(conversation.exchange(turn.tail, 0), asFailedInteraction)).tree,
          )
        turn = yield* Effect.mapError(apply(interactor, argument), asFailedInteraction)
        const keys = step ? yield* stdin.read : Option.none()
        if (Option.isSome(keys)) yield* stdin.unread(keys.value.subarray(1))
      }
    }),
  )
