/** Whether a fiber's caller cannot wait for a later turn of the event loop. */
import type { RuntimeFiber } from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import { SyncScheduler } from "effect/Scheduler"

type Fiber = RuntimeFiber<unknown, unknown>

const hasWaited = new WeakSet<Fiber>()

/**
 * The first call of a `ManagedRuntime` takes over the scheduler of the younger fiber that built the layer, so there
 * `runSync` looks like `runPromise`. It has the benefit of the doubt until its caller has returned.
 */
const mayBeFirstOfManagedRuntime = (fiber: Fiber): boolean => {
  const [setter] = fiber.getFiberRefs().locals.get(FiberRef.currentScheduler)?.[0] ?? []
  if (setter === undefined || setter.id <= fiber.id().id || hasWaited.has(fiber)) return false
  queueMicrotask(() => hasWaited.add(fiber))
  return true
}

export const isUnderRunSync = (fiber: Fiber): boolean =>
  fiber.currentScheduler instanceof SyncScheduler &&
  (!fiber.currentScheduler.deferred || mayBeFirstOfManagedRuntime(fiber))
