/**
 * Messages to the user. Where the C library prints a warning and goes on, this one hands the warning to the `Reporter`
 * service. Where the C library prints and exits, this one fails with a tagged error, which only {@link run} prints.
 */
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Ref from "effect/Ref"
import { FatalError, FatalIoError, InternalError } from "../errors/fatal.js"
import { InvalidRawFileFormat } from "../errors/files.js"
import { CantWrite } from "../errors/io.js"
import { UncaughtException } from "../errors/machine.js"
import { ioMessage, strerror as explain } from "../errors/strerror.js"
import { describe } from "../errors/foreignErrors.js"
import { OnClosedOutput, wasReported } from "./reporting.js"
import { ProgramName } from "./ProgramName.js"
import { names, Stdio } from "./Stdio.js"
import { toBytes } from "../bytes/bytes.js"

/** Where messages go. {@link layer} and {@link layerLogger} provide it, or you can write your own. */
export interface Service {
  /** Reports a message of the library or the application, under the program's name. */
  readonly warn: (message: string) => Effect.Effect<void>
  /** Reports a message that is complete as it stands, such as an exception of virtual code. */
  readonly relay: (message: string) => Effect.Effect<void>
}

/** The service that delivers messages. */
export class Reporter extends Context.Tag("avram-effect/Reporter")<Reporter, Service>() {}

/**
 * Writes each message as `program-name: message` and a line break, to the standard error that it was built
 * with. The name is the one in force where the message is reported, so `ProgramName` can be replaced alone.
 */
export const layer: Layer.Layer<Reporter, never, Stdio | ProgramName> = Layer.effect(
  Reporter,
  Effect.gen(function* () {
    const { stderr } = yield* Stdio
    const original = yield* ProgramName
    const programName = Effect.flatMap(Effect.serviceOption(ProgramName), (inForce) =>
      Ref.get(Option.getOrElse(inForce, () => original)),
    )
    // If standard error fails there is nowhere left to say so.
    const relay = (message: string) => Effect.ignore(stderr.write(toBytes(`${message}\n`)))
    return {
      relay,
      warn: (message) => Effect.flatMap(programName, (name) => relay(`${name}: ${message}`)),
    }
  }),
)

/**
 * Sends messages to Effect's logger, with the annotations and spans of the fiber that reports them. A warning is logged
 * at the level `Warning`, and a relayed message, such as an uncaught exception, at `Error`.
 *
 * @example
 * ```ts
 * import { NodeAvram, Reporter } from "avram-effect"
 * import { Effect, Layer } from "effect"
 *
 * const services = Layer.merge(NodeAvram.layer, Reporter.layerLogger)
 *
 * await Effect.runPromise(Effect.provide(Reporter.warning("the disk is nearly full"), services))
 * ```
 */
export const layerLogger: Layer.Layer<Reporter> = Layer.succeed(Reporter, {
  warn: (message) => Effect.logWarning(message),
  relay: (message) => Effect.logError(message),
})

/** C's `strerror`: the text for an error code such as `"ENOENT"`, or for its number on Linux. */
export const strerror: (reason: string | number) => string = explain

/** Reports a message and goes on. */
export const warning = (message: string): Effect.Effect<void, never, Reporter> =>
  Effect.flatMap(Reporter, (reporter) => reporter.warn(message))

/** Reports `message filename; explanation` and goes on. Without a reason there is no explanation. */
export const nonFatalIoError = (
  message: string,
  filename: string,
  reason?: string | number,
): Effect.Effect<void, never, Reporter> => warning(ioMessage(message, filename, reason))

/** Reports `count unreclaimed entity` and goes on. The library never calls it; it is for applications ported from C. */
export const reclamationFailure = (
  entity: string,
  count: number | bigint,
): Effect.Effect<void, never, Reporter> => warning(`${count} unreclaimed ${entity}`)

/** Stops with a message, which {@link run} prints before giving status 1. */
export const error = (message: string): Effect.Effect<never, FatalError> =>
  Effect.fail(new FatalError({ message }))

/** Stops with the message of {@link nonFatalIoError}, which {@link run} prints before giving status 1. */
export const fatalIoError = (
  message: string,
  filename: string,
  reason?: string | number,
): Effect.Effect<never, FatalIoError> => Effect.fail(new FatalIoError({ action: message, filename, reason }))

/** Stops because an invariant is broken. The code tells a maintainer which one. */
export const internalError = (code: number): Effect.Effect<never, InternalError> =>
  Effect.fail(new InternalError({ code }))

/** Whether the reader of standard output has left, as in `avram … | head`. That is normal, so it gets no message. */
const isClosedPipe = (failure: unknown): boolean =>
  failure instanceof CantWrite && failure.reason === "EPIPE" && failure.filename === names.stdout

/** The exit status for an error: 1, or 141 if standard output was closed, as a shell shows for SIGPIPE. */
export const exitStatus = (failure: unknown): number => (isClosedPipe(failure) ? 141 : 1)

/**
 * Reports an error and goes on: one of the library's as the C avram words it, and any other by its message, or by
 * its tag and fields if it has no message.
 */
export const report = (failure: unknown): Effect.Effect<void, never, Reporter> =>
  Effect.flatMap(Reporter, (reporter) => {
    if (isClosedPipe(failure)) return Effect.flatten(OnClosedOutput)
    if (failure instanceof UncaughtException) return reporter.relay(failure.message)
    if (failure instanceof InvalidRawFileFormat) return reporter.warn(`${failure.message}; ${failure.detail}`)
    return reporter.warn(failure instanceof FatalError ? failure.message : describe(failure))
  })

/**
 * Runs a whole program and gives its exit status, after reporting its error if it fails and the user has
 * not been told of that already. Success is status 0. A defect is reported with its stack, and interruption passes
 * through.
 *
 * @example
 * ```ts
 * import { NodeAvram, Reporter } from "avram-effect"
 * import { Effect } from "effect"
 *
 * // Prints "avram: nothing to do" on standard error, and gives 1.
 * const status = await Reporter.run(Reporter.error("nothing to do")).pipe(
 *   Effect.provide(NodeAvram.layer),
 *   Effect.runPromise,
 * )
 * ```
 */
export const run = <A, E, R>(program: Effect.Effect<A, E, R>): Effect.Effect<number, never, R | Reporter> =>
  Effect.matchCauseEffect(program, {
    onSuccess: () => Effect.succeed(0),
    onFailure: (cause) => {
      if (Cause.isInterruptedOnly(cause)) return Effect.interrupt
      const failure = Cause.failureOption(cause)
      const defects = Cause.keepDefects(cause)
      return Effect.gen(function* () {
        if (Option.isSome(failure) && !wasReported(failure.value) && !isClosedPipe(failure.value))
          yield* report(failure.value)
        if (Option.isNone(defects)) return exitStatus(Option.getOrUndefined(failure))
        return yield* Effect.as(warning(Cause.pretty(defects.value, { renderErrorCause: true })), 1)
      })
    },
  })
