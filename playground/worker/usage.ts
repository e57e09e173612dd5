/**
 * Tells the page how many steps and how much memory a run uses. `Machine.withProgress` reports only between slices, and
 * a short run has just one. The final figures therefore come from the span that the machine makes for an application.
 */
import { Machine } from "avram-effect"
import { Effect, Tracer } from "effect"
import { tell } from "./reports.js"

/** Runs an effect, which may pass an exact count of steps to the function that it is given. */
export const reportingUsage = <A, E, R>(
  start: (onCount: (steps: number) => void) => Effect.Effect<A, E, R>,
): Effect.Effect<A, E, R> =>
  Effect.tracerWith((tracer) => {
    let exactSteps: number | undefined
    const spans: Array<Tracer.Span> = []
    const recording = Tracer.make({
      context: (run, fiber) => tracer.context(run, fiber),
      span: (...given) => {
        const span = tracer.span(...given)
        spans.push(span)
        return span
      },
    })
    const tellTotals = (): void => {
      const attributes = spans.findLast((span) => span.attributes.has("avram.memory.peak"))?.attributes
      if (attributes === undefined) return
      const steps = exactSteps ?? Number(attributes.get("avram.steps"))
      tell({
        _tag: "Usage",
        steps,
        isExact: exactSteps !== undefined,
        memory: Number(attributes.get("avram.memory.peak")),
      })
    }
    return Machine.withProgress(
      start((steps) => (exactSteps = steps)),
      (progress) => Effect.sync(() => tell({ _tag: "Usage", ...progress, isExact: false })),
    ).pipe(Effect.withTracer(recording), Effect.ensuring(Effect.sync(tellTotals)))
  })
