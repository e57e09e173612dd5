/** The metrics that evaluations feed. `Machine.metrics` exports them. */
import * as Cause from "effect/Cause"
import * as Exit from "effect/Exit"
import type { RuntimeFiber } from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import * as Metric from "effect/Metric"
import * as MetricBoundaries from "effect/MetricBoundaries"
import * as Option from "effect/Option"
import * as Predicate from "effect/Predicate"

/** The metrics of evaluation. They carry the labels of `Effect.tagMetrics`. */
export interface Metrics {
  /** `avram_evaluations`: how many ended in each way, which is `success`, `interrupted`, `defect` or the error's tag. */
  readonly evaluations: Metric.Metric.Frequency<string>
  /** `avram_steps`: the steps of all evaluations. Those of `Metered` are exact, and the others an estimate. */
  readonly steps: Metric.Metric.Counter<number>
  /** `avram_evaluation_duration_seconds`: the time from each evaluation's start to its end, waits included. */
  readonly duration: Metric.Metric.Histogram<number>
}

/** The one set of metrics. As with any of Effect's, their values belong to the process. */
export const metrics: Metrics = {
  evaluations: Metric.frequency("avram_evaluations", {
    description: "Evaluations of virtual code, by outcome",
  }),
  steps: Metric.counter("avram_steps", { description: "Steps of virtual code", incremental: true }),
  duration: Metric.histogram(
    "avram_evaluation_duration_seconds",
    // From 10 microseconds to about three minutes.
    MetricBoundaries.exponential({ start: 1e-5, factor: 4, count: 14 }),
    "How long evaluations of virtual code took",
  ),
}

const outcomeOf = (exit: Exit.Exit<unknown, unknown>): string => {
  if (Exit.isSuccess(exit)) return "success"
  const error = Cause.failureOption(exit.cause)
  if (Option.isNone(error)) return Cause.isInterruptedOnly(exit.cause) ? "interrupted" : "defect"
  // The source or the sink of a filter may fail with anything.
  return Predicate.hasProperty(error.value, "_tag") ? String(error.value._tag) : "failure"
}

/** Records an evaluation that has ended. It updates the metrics directly, since three effects would slow a short call. */
export const recordEvaluation = (
  fiber: RuntimeFiber<unknown, unknown>,
  exit: Exit.Exit<unknown, unknown>,
  steps: number,
  millis: number,
): void => {
  const labels = fiber.getFiberRef(FiberRef.currentMetricLabels)
  metrics.evaluations.unsafeUpdate(outcomeOf(exit), labels)
  metrics.steps.unsafeUpdate(steps, labels)
  metrics.duration.unsafeUpdate(millis / 1000, labels)
}
