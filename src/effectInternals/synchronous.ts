/**
 * Tells whether a fiber is running under `runSync`, which throws if the fiber waits for the event loop.
 *
 * Effect has no function for this. We rely on two facts of its implementation, which the tests check: `runSync` gives
 * its fiber a `SyncScheduler`, and a `ManagedRuntime` builds its layer in a new fiber with another such scheduler.
 */
import type { RuntimeFiber } from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import { SyncScheduler } from "effect/Scheduler"

/**
 * How a fiber was started. It is `"unknown"` for the first call of a `ManagedRuntime`. That call's scheduler is replaced
 * by the one that built the layer, after which `runSync` and `runPromise` look the same.
 */
export const runModeOf = (fiber: RuntimeFiber<unknown, unknown>): "sync" | "async" | "unknown" => {
  const scheduler = fiber.currentScheduler
  if (!(scheduler instanceof SyncScheduler)) return "async"
  // A `SyncScheduler` becomes deferred when the call that made it returns.
  if (!scheduler.deferred) return "sync"
  // Every call of a `ManagedRuntime` inherits the scheduler of the layer's fiber. Only the first is older than that fiber.
  const [setter] = fiber.getFiberRefs().locals.get(FiberRef.currentScheduler)?.[0] ?? []
  return setter !== undefined && setter.id > fiber.id().id ? "unknown" : "async"
}

/**
 * Whether the caller is inside a `runSync` or `runSyncExit` of a `ManagedRuntime`, going by the names in a stack trace.
 * A minifier keeps those names, since they are properties. It is slow, and an engine may leave frames out, so it is only
 * a last check before a fiber of unknown mode is made to wait.
 */
export const isRunSyncOnStack = (): boolean => {
  const limit = Error.stackTraceLimit
  Reflect.set(Error, "stackTraceLimit", Infinity) // An assignment would throw if the intrinsics are frozen.
  const { stack } = new Error()
  Reflect.set(Error, "stackTraceLimit", limit)
  return /\brunSync(?:Exit)?[ @]/.test(String(stack))
}
