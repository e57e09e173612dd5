/**
 * The `interact` combinator, which runs a dialogue with other programs, and the services that it reads from the
 * context. With `interact`, a program for the virtual machine starts shell commands, types lines to them, and reads
 * their output.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { fromIterable, join, type Tree } from "../../tree/Tree.js"
import type { InteractionError } from "../../errors/machine.js"
import { begin, type Listener } from "./conversation.js"
import { disabled, failure, jail, type Service } from "./service.js"

/**
 * The service behind the `interact` combinator and `Interaction.run`. The default is jailed, which means that it lets
 * no command start.
 */
export class Interaction extends Context.Reference<Interaction>()("avram-effect/Interaction", {
  defaultValue: (): Service => jail,
}) {}

/** The function with which the service starts a command. If the service is jailed, this fails. */
export const spawner: Effect.Effect<Service["spawn"], InteractionError> = Effect.flatMap(
  Interaction,
  (service) =>
    service.jailed ? disabled() : Effect.succeed((command: Uint8Array) => service.spawn(command)),
)

/** The listener for a dialogue that nobody watches. */
export const ignoreEvents: Listener = () => Effect.void

/** The listener for the dialogues of the `interact` combinator, which `Interaction.withTrace` provides. */
export class Trace extends Context.Reference<Trace>()("avram-effect/Interaction/Trace", {
  defaultValue: (): Listener => ignoreEvents,
}) {}

/**
 * Runs a state machine against other programs, and gives the transcript: what it sent and what came back, alternately.
 * `step` is given nil the first time, and `(state, reply)` after that. It gives nil to stop, or
 * `(state, (lines, prompts))`: its new state, the lines to send, and the text that will end the reply.
 */
export const converse = <E, R>(
  step: (state: Tree) => Effect.Effect<Tree, E, R>,
): Effect.Effect<Tree, E | InteractionError, R> =>
  Effect.scopedWith((scope) =>
    Effect.gen(function* () {
      const conversation = begin(yield* spawner, yield* Trace, scope)
      const transcript: Array<Tree> = []
      // An upper bound on the pairs (tree nodes) in the transcript, which count against the memory limit.
      let held = 0
      for (let turn = yield* step(null); turn !== null; ) {
        if (turn.tail === null) return yield* failure("invalid interaction")
        const reply = yield* conversation
          .exchange(turn.tail, held)
          .pipe(Effect.catchTag("MemoryOverflow", (overflow) => failure(overflow.message)))
        transcript.push(turn.tail.head, reply.tree)
        // The transcript's list takes one more pair for each of its two new items.
        held += reply.size + 2
        turn = yield* step(join(turn.head, reply.tree))
      }
      return fromIterable(transcript)
    }),
  )
