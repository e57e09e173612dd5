/**
 * Runs virtual code. An application runs in slices of about 10 ms, so it can be interrupted and takes turns
 * with other fibers; one that needs more than a slice, or loads a library, is asynchronous. Recursion is
 * bounded by `Limits`, not by the JavaScript stack.
 */
import * as Effect from "effect/Effect"
import type { Tree } from "../tree/Tree.js"
import type { ByteSink, ByteSource } from "../files/ByteChannel.js"
import type { InvalidTextFormat } from "../services/errors/data.js"
import type { MemoryOverflow, UncaughtException } from "../services/errors/machine.js"
import type { Version } from "../services/Version.js"
import { takeLines } from "./host/arguments.js"
import * as filters from "./host/filters.js"
import { applyTo, begin, finish, Observer, open, type Progress, reset } from "./host/session.js"
import { bytesOfLines } from "./host/textOutput.js"

export type { Progress } from "./host/session.js"

/**
 * Applies a program to an argument.
 *
 * Passing a limit raises `memory overflow`, which the program's handlers see as they see any exception. If it
 * comes out unchanged, the failure is `MemoryOverflow`. Any other exception is an `UncaughtException`.
 */
export const apply = (
  program: Tree,
  argument: Tree,
): Effect.Effect<Tree, UncaughtException | MemoryOverflow, Version> =>
  Effect.flatMap(open(program), (vm) => applyTo(vm, vm.program, argument))

/**
 * Prepares a program to be applied many times, which saves taking it in and warming it up for each. It keeps
 * the version, limits and libraries that are in force now. Calls of one loaded program wait for each other.
 */
export const load = (
  program: Tree,
): Effect.Effect<
  (argument: Tree) => Effect.Effect<Tree, UncaughtException | MemoryOverflow>,
  UncaughtException | MemoryOverflow,
  Version
> =>
  Effect.zipWith(
    open(program),
    Effect.makeSemaphore(1),
    (vm, turn) => (argument: Tree) =>
      turn.withPermits(1)(
        Effect.suspend(() => {
          reset(vm)
          return applyTo(vm, vm.program, argument)
        }),
      ),
  )

/**
 * Applies a program to the lines of a text, and gives the bytes of the lines that result. It builds no `Tree`,
 * so it is several times quicker and smaller than doing so with {@link apply}.
 */
export const applyToText = (
  program: Tree,
  text: Uint8Array,
): Effect.Effect<Uint8Array, UncaughtException | MemoryOverflow | InvalidTextFormat, Version> =>
  Effect.flatMap(open(program), (vm) =>
    Effect.flatMap(finish(vm, begin(vm, vm.program, takeLines(vm, text))), (lines) => {
      const result = bytesOfLines(vm, lines)
      return result instanceof Uint8Array ? Effect.succeed(result) : Effect.fail(result)
    }),
  )

/**
 * Applies a program to each line of a source as it comes, and writes each resulting string, with line breaks
 * where the source had them. What follows the last line break is a line too, even if it is empty.
 */
export const mapLines = <ReadError, WriteError>(
  program: Tree,
  source: ByteSource<ReadError>,
  sink: ByteSink<WriteError>,
): Effect.Effect<
  void,
  UncaughtException | MemoryOverflow | InvalidTextFormat | ReadError | WriteError,
  Version
> => Effect.flatMap(open(program), (vm) => filters.mapLines(vm, source, sink))

/**
 * Runs a program as a state machine on the bytes of a source. It is applied first to nil, and then to its state
 * paired with each character, or with nil after the last. It gives a state paired with a string to write, or nil
 * to stop.
 */
export const transduceBytes = <ReadError, WriteError>(
  program: Tree,
  source: ByteSource<ReadError>,
  sink: ByteSink<WriteError>,
): Effect.Effect<
  void,
  UncaughtException | MemoryOverflow | InvalidTextFormat | ReadError | WriteError,
  Version
> => Effect.flatMap(open(program), (vm) => filters.transduceBytes(vm, source, sink))

/** Tells `observe` how each application within an effect is getting on, after each of its slices. */
export const withProgress = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  observe: (progress: Progress) => Effect.Effect<void>,
): Effect.Effect<A, E, R> => Effect.provideService(effect, Observer, observe)
