/** The entry point of a thread that evaluates blocks. */
import { workerData } from "node:worker_threads"
import * as WorkerRunner from "@effect/platform/WorkerRunner"
import * as NodeWorkerRunner from "@effect/platform-node/NodeWorkerRunner"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { RoutineRunner } from "../../machine/library/longCall.js"
import { makeEvaluator } from "../../parallel/evaluator.js"
import { Limits } from "../../services/Limits.js"
import { runStoppably } from "./stoppable.js"

Layer.unwrapEffect(Effect.map(makeEvaluator, (evaluate) => WorkerRunner.layer(evaluate))).pipe(
  Layer.provide(NodeWorkerRunner.layer),
  WorkerRunner.launch,
  Effect.provideService(Limits, workerData),
  Effect.provideService(RoutineRunner, runStoppably),
  Effect.runFork,
)
