import { Effect, Tracer } from "effect"

/** Adds each span that an effect starts to `spans`. */
export const recording = <A, E, R>(effect: Effect.Effect<A, E, R>, spans: Array<Tracer.Span>) =>
  Effect.tracerWith((usual) =>
    Effect.withTracer(
      effect,
      Tracer.make({
        context: (run, fiber) => usual.context(run, fiber),
        span: (...given) => spans[spans.push(usual.span(...given)) - 1]!,
      }),
    ),
  )
