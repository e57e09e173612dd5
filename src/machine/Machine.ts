/**
 * Runs virtual code. Applications run in slices and share a few milliseconds of each turn of the event loop, so
 * each can be interrupted and none holds up other work. Recursion is bounded by `Limits`, not by the JavaScript stack.
 */
import * as Effect from "effect/Effect"
import type { Tree } from "../tree/Tree.js"
import type { ByteSink, ByteSource } from "../files/ByteChannel.js"
import type { InvalidTextFormat } from "../errors/data.js"
import type { MemoryOverflow, UncaughtException } from "../errors/machine.js"
import type { Version } from "../services/Version.js"
import { failWith } from "../scheduler/tasks.js"
import { enter, finish, ProgressListener, type Progress, resume } from "./host/application.js"
import { takeLines } from "./host/arguments.js"
import { exclusively } from "./host/ownership.js"
import * as filters from "./host/filters.js"
import { applyingTo, load as loadMachine, onNewMachine } from "./host/session.js"
import { bytesOfLines } from "./host/textOutput.js"

export type { Progress } from "./host/application.js"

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
  onNewMachine("Machine.apply", program, applyingTo(argument))

/**
 * Prepares a program to be applied many times, which saves taking it in and warming it up for each. It keeps
 * the version, limits and libraries that are in force now. Its calls run concurrently, each under limits of its
 * own, and a library function may call it again.
 */
export const load = (
  program: Tree,
): Effect.Effect<
  (argument: Tree) => Effect.Effect<Tree, UncaughtException | MemoryOverflow>,
  UncaughtException | MemoryOverflow,
  Version
> => Effect.map(loadMachine(program), (run) => (argument: Tree) => run("Machine.apply", applyingTo(argument)))

/**
 * Applies a program to the lines of a text, and gives the bytes of the lines that result. It builds no `Tree`,
 * so it is several times quicker and smaller than doing so with {@link apply}.
 */
export const applyToText = (
  program: Tree,
  text: Uint8Array,
): Effect.Effect<Uint8Array, UncaughtException | MemoryOverflow | InvalidTextFormat, Version> =>
  onNewMachine<Uint8Array, UncaughtException | MemoryOverflow | InvalidTextFormat>(
    "Machine.applyToText",
    program,
    function* (vm, call) {
      enter(vm, call)
      yield* takeLines(vm, call, text)
      const lines = yield* finish(vm, call, yield* resume(vm, call))
      const result = yield* exclusively(vm, call, bytesOfLines(vm, lines))
      return result instanceof Uint8Array ? result : yield* failWith(result)
    },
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
> => onNewMachine("Machine.mapLines", program, filters.mapLines(source, sink))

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
> => onNewMachine("Machine.transduceBytes", program, filters.transduceBytes(source, sink))

/** Tells `observe` how each application within an effect is getting on, after each of its slices. */
export const withProgress = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  observe: (progress: Progress) => Effect.Effect<void>,
): Effect.Effect<A, E, R> => Effect.provideService(effect, ProgressListener, observe)
