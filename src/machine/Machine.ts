/**
 * Runs virtual code. Evaluations run in slices and share a few milliseconds of each turn of the event loop, so each can
 * be interrupted and none holds up other work. Recursion is bounded by `Limits`, not by the JavaScript stack.
 */
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import type { ByteSink, ByteSource } from "../bytes/channels.js"
import type { InvalidTextFormat } from "../errors/data.js"
import type { MemoryOverflow, UncaughtException } from "../errors/machine.js"
import { failWith, type Task } from "../scheduler/tasks.js"
import type { Version } from "../services/Version.js"
import type { Tree } from "../tree/Tree.js"
import { type Progress, ProgressListener } from "./host/application.js"
import { takeLines } from "./host/arguments.js"
import { enter, finish, resume } from "./host/evaluation.js"
import * as filters from "./host/filters.js"
import { exclusively } from "./host/ownership.js"
import { applyingTo, load as loadMachine, onNewMachine } from "./host/session.js"
import { bytesOfLines } from "./host/textOutput.js"
import type { Call } from "./interpreter/call.js"
import type { Vm } from "./interpreter/vm.js"

export { type Metrics, metrics } from "../telemetry/metrics.js"
export type { Progress } from "./host/application.js"

/**
 * The pipeable form: given the program alone, `apply` returns a function of the argument.
 *
 * @example
 * ```ts
 * import { Code, Machine, Text, Version } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const desserts = await Text.strung("stressed").pipe(
 *   Effect.flatMap(Machine.apply(Code.reverse)),
 *   Effect.flatMap(Text.unstrung),
 *   Effect.provide(Version.layer),
 *   Effect.runPromise,
 * )
 * ```
 */
export function apply(
  program: Tree,
): (argument: Tree) => Effect.Effect<Tree, UncaughtException | MemoryOverflow, Version>
/**
 * Applies a program to an argument.
 *
 * Passing a limit raises `memory overflow`, which the program's handlers see as they see any exception. If it
 * comes out unchanged, the failure is `MemoryOverflow`. Any other exception is an `UncaughtException`.
 *
 * @example
 * ```ts
 * import { Code, Machine, Tree, Version } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const head = Machine.apply(Code.left, Tree.join(Tree.natural(1), Tree.natural(2))).pipe(
 *   Effect.catchTag("UncaughtException", ({ message }) => Effect.as(Effect.logWarning(message), null)),
 *   Effect.provide(Version.layer),
 * )
 * ```
 */
export function apply(
  program: Tree,
  argument: Tree,
): Effect.Effect<Tree, UncaughtException | MemoryOverflow, Version>
// `dual` does not fit here: it would take a lone program for the last parameter, and not the first.
export function apply(program: Tree, ...given: [] | [Tree]): Applied | ((argument: Tree) => Applied) {
  const applyTo = (argument: Tree): Applied => onNewMachine("Machine.apply", program, applyingTo(argument))
  return given.length === 0 ? applyTo : applyTo(given[0])
}

type Applied = Effect.Effect<Tree, UncaughtException | MemoryOverflow, Version>

/**
 * Prepares a program to be applied many times, which saves copying it into a machine and warming it up for each call.
 * It keeps the version, limits and libraries that are in force now. Its calls run concurrently, each under limits of its
 * own, and a library function may call it again. After a call that needed much memory, it gives that memory back.
 *
 * @example
 * ```ts
 * import { Code, Machine, Text } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const mirrored = Effect.gen(function* () {
 *   const reverse = yield* Machine.load(Code.reverse)
 *   return yield* Effect.forEach(["stressed", "drawer"], (word) => Effect.flatMap(Text.strung(word), reverse))
 * })
 * ```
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
  onNewMachine("Machine.applyToText", program, (vm, call) => applyToLines(vm, call, text))

function* applyToLines(
  vm: Vm,
  call: Call,
  text: Uint8Array,
): Task<Uint8Array, UncaughtException | MemoryOverflow | InvalidTextFormat> {
  enter(vm, call)
  yield* takeLines(vm, call, text)
  const lines = yield* finish(vm, call, yield* resume(vm, call))
  const result = yield* exclusively(vm, call, bytesOfLines(vm, lines))
  return result instanceof Uint8Array ? result : yield* failWith(result)
}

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

/**
 * Calls `observe` after each slice of every evaluation within an effect. An evaluation that ends within its first slice
 * reports nothing.
 *
 * @example
 * ```ts
 * import { Code, Machine, Tree } from "avram-effect"
 * import { Effect } from "effect"
 *
 * const watched = Machine.apply(Code.iterate(Code.identity, Code.identity), Tree.unit).pipe(
 *   Machine.withProgress(({ steps }) => Effect.logDebug(`about ${steps} steps so far`)),
 *   Effect.timeout("1 second"),
 * )
 * ```
 */
export const withProgress: {
  (
    observe: (progress: Progress) => Effect.Effect<void>,
  ): <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  <A, E, R>(
    effect: Effect.Effect<A, E, R>,
    observe: (progress: Progress) => Effect.Effect<void>,
  ): Effect.Effect<A, E, R>
} = dual(2, <A, E, R>(effect: Effect.Effect<A, E, R>, observe: (progress: Progress) => Effect.Effect<void>) =>
  Effect.provideService(effect, ProgressListener, observe),
)
