/** The `interact` combinator, which runs a dialogue with other programs, and the services that it reads from the context. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { fromIterable, join, type Tree } from "../../tree/Tree.js"
import type { InteractionError } from "../../errors/machine.js"
import { begin, type Listener } from "./conversation.js"
import { disabled, failure, jail, type Service } from "./service.js"

/** The service behind the `interact` combinator and `Interaction.run`. Unless one is provided, it is jailed. */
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
 * Runs a state machine against other programs, and gives the transcript: what it sent and what came back,
 * alternately. `step` takes nil and then `(state, reply)`, and gives `(state, (lines, prompts))` or nil to stop.
 */
export const converse = <E, R>(
  step: (state: Tree) => Effect.Effect<Tree, E, R>,
): Effect.Effect<Tree, E | InteractionError, R> =>
  Effect.scopedWith((scope) =>
    Effect.gen(function* () {
      const conversation = begin(yield* spawner, yield* Trace, scope)
      const transcript: Array<Tree> = []
      let held = 0
      for (let turn = yield* step(null); turn !== null; ) {
        if (turn.tail === null) return yield* failure("invalid interaction")
        const reply = yield* conversation
          .exchange(turn.tail, held)
          .pipe(Effect.catchTag("MemoryOverflow", (overflow) => failure(overflow.message)))
        transcript.push(turn.tail.head, reply.tree)
        held += reply.size + 2
        turn = yield* step(join(turn.head, reply.tree))
      }
      return fromIterable(transcript)
    }),
  )
