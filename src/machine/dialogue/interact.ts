/** The `interact` combinator. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { fromIterable, join, type Tree } from "../../tree/Tree.js"
import type { InteractionError } from "../../errors/machine.js"
import { begin, type Observer } from "./conversation.js"
import { disabled, failure, jail, type Service } from "./service.js"

/** The service behind the `interact` combinator and `Interaction.run`. Unless one is provided, it is jailed. */
export class Interaction extends Context.Reference<Interaction>()("avram-effect/Interaction", {
  defaultValue: (): Service => jail,
}) {}

/** The service's way to start a command, unless it is jailed. */
export const spawner: Effect.Effect<Service["spawn"], InteractionError> = Effect.flatMap(
  Interaction,
  (service) =>
    service.jailed ? disabled() : Effect.succeed((command: Uint8Array) => service.spawn(command)),
)

export const unobserved: Observer = () => Effect.void

/** Who watches the dialogues of the `interact` combinator. */
export class Tracer extends Context.Reference<Tracer>()("avram-effect/Interaction/Tracer", {
  defaultValue: (): Observer => unobserved,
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
      const conversation = begin(yield* spawner, yield* Tracer, scope)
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
