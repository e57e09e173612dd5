/**
 * The entry point of a worker thread for parallel evaluation. The thread is sent programs, and blocks (runs of
 * arguments or lines) to apply them to, and it answers each request with an evaluator from `parallel/evaluator.ts`.
 * `platformThread.ts` starts the thread and sends the requests.
 */
import { workerData } from "node:worker_threads"
import * as WorkerRunner from "@effect/platform/WorkerRunner"
import * as NodeWorkerRunner from "@effect/platform-node/NodeWorkerRunner"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { RoutineRunner } from "../../machine/library/longCall.js"
import { makeEvaluator } from "../../parallel/evaluator.js"
import { Limits } from "../../services/Limits.js"
import { collectGarbage } from "./collectGarbage.js"
import type { ThreadSettings } from "./platformThread.js"
import { runStoppably } from "./stoppable.js"

const { limits, memoryShare }: ThreadSettings = workerData

Layer.unwrapScoped(
  Effect.map(makeEvaluator({ memoryShare, releaseMemory: collectGarbage }), (evaluate) =>
    WorkerRunner.layer(evaluate),
  ),
).pipe(
  Layer.provide(NodeWorkerRunner.layer),
  WorkerRunner.launch,
  Effect.provideService(Limits, limits),
  Effect.provideService(RoutineRunner, runStoppably),
  Effect.runFork,
)
