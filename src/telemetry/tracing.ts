/** Spans for the library's operations. A span costs more than a short call does, so none is made unless it can be seen. */
import * as Context from "effect/Context"
import * as DefaultServices from "effect/DefaultServices"
import * as Effect from "effect/Effect"
import type { RuntimeFiber } from "effect/Fiber"
import * as Tracer from "effect/Tracer"

const defaultTracer = Context.get(DefaultServices.liveServices, Tracer.Tracer)

/** Whether anything could see a span of this fiber: it has a tracer of the application's, or is inside another span. */
export const isTracing = (fiber: RuntimeFiber<unknown, unknown>): boolean =>
  fiber.currentTracer !== defaultTracer || fiber.currentSpan !== undefined

/** Gives an effect a span if {@link isTracing}. The attributes are computed when the effect ends, however it ends. */
export const traced = <A, E, R>(
  name: string,
  effect: Effect.Effect<A, E, R>,
  attributes: (result: A | undefined) => Record<string, unknown>,
): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime((fiber) =>
    isTracing(fiber)
      ? effect.pipe(
          Effect.onExit((exit) =>
            Effect.annotateCurrentSpan(attributes(exit._tag === "Success" ? exit.value : undefined)),
          ),
          Effect.withSpan(name, { captureStackTrace: false }),
        )
      : effect,
  )
