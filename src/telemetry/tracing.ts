import * as Context from "effect/Context"
import * as DefaultServices from "effect/DefaultServices"
import * as Effect from "effect/Effect"
import * as Tracer from "effect/Tracer"

const defaultTracer = Context.get(DefaultServices.liveServices, Tracer.Tracer)

/**
 * Gives an effect a span, whose attributes are worked out when it ends, however it ends. Under the default tracer
 * and outside any other span nobody could see one, so none is made.
 */
export const traced = <A, E, R>(
  name: string,
  effect: Effect.Effect<A, E, R>,
  attributes: (result: A | undefined) => Record<string, unknown>,
): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime((fiber) =>
    fiber.currentTracer === defaultTracer && fiber.currentSpan === undefined
      ? effect
      : effect.pipe(
          Effect.onExit((exit) =>
            Effect.annotateCurrentSpan(attributes(exit._tag === "Success" ? exit.value : undefined)),
          ),
          Effect.withSpan(name, { captureStackTrace: false }),
        ),
  )
