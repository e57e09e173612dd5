/** What reading and writing named files have in common: the platform's errors, closing, and calls that may block. */
import type { PlatformError, SystemErrorReason } from "@effect/platform/Error"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Predicate from "effect/Predicate"
import * as Scope from "effect/Scope"
import { CantClose } from "../errors/Errors.js"

const codeOfReason: Partial<Record<SystemErrorReason, string>> = {
  AlreadyExists: "EEXIST",
  Busy: "EBUSY",
  NotFound: "ENOENT",
  PermissionDenied: "EACCES",
  TimedOut: "ETIMEDOUT",
  WouldBlock: "EAGAIN",
}

/** The `code` of the host's own error. The platform's `reason` has no name for a full disk or a closed pipe. */
const hostCodeOf = ({ cause }: PlatformError): string | undefined =>
  Predicate.hasProperty(cause, "code") && Predicate.isString(cause.code) ? cause.code : undefined

/** Whether Node's permission model refused a call, which then never reached the system. */
export const isRefusedByRuntime = (error: PlatformError): boolean => hostCodeOf(error) === "ERR_ACCESS_DENIED"

/** The system's error code for a failure, such as `"ENOENT"`. */
export const reasonOf = (error: PlatformError): string => {
  if (isRefusedByRuntime(error)) return "EACCES"
  if (error._tag === "BadArgument") return "EINVAL"
  return hostCodeOf(error) ?? codeOfReason[error.reason] ?? error.description ?? "EIO"
}

/**
 * Runs a call that cannot be cancelled and may block for ever, such as opening a pipe, in a fiber of its own. If the
 * caller is interrupted it returns at once, and the call is left to finish in the background.
 *
 * `Effect.disconnect` does the same, but it joins the fiber, and each join leaves that fiber's `FiberRefs` in the
 * caller for good. Awaiting a fiber inherits nothing.
 */
export const inBackground = <A, E, R>(call: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.uninterruptibleMask((restore) =>
    Effect.flatMap(Effect.forkDaemon(restore(call)), (fiber) =>
      Effect.onInterrupt(restore(Effect.flatten(Fiber.await(fiber))), () => Fiber.interruptFork(fiber)),
    ),
  )

const isSystemError = (defect: unknown): defect is PlatformError => Predicate.isTagged(defect, "SystemError")

/** Closes the scope of an open file. The platform turns a failed close into a defect, and this turns it back. */
export const closeFile = (scope: Scope.CloseableScope, filename: string): Effect.Effect<void, CantClose> =>
  Effect.catchAllDefect(Scope.close(scope, Exit.void), (defect) =>
    isSystemError(defect)
      ? Effect.fail(new CantClose({ filename, reason: reasonOf(defect) }))
      : Effect.die(defect),
  )

/**
 * {@link closeFile} for a file that may have been opened {@link inBackground}. A finalizer runs with the `FiberRefs` of the
 * fiber that added it, and leaves traces of them in the fiber that runs it, so that must not be the caller's.
 */
export const closeInBackground = (
  scope: Scope.CloseableScope,
  filename: string,
): Effect.Effect<void, CantClose> => Effect.uninterruptible(inBackground(closeFile(scope, filename)))
