/**
 * Makes machines, for one call or for many. A machine keeps the services that were in force when it was made.
 *
 * A machine (`interpreter/vm.ts`) is one program with its heap, the code generated for it and its memoised results. A
 * call is one use of it, and a `Body` (`application.ts`) says what the call does. A program is kept warm by reusing one
 * machine for all its calls, so that later ones gain from the work of the earlier.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { tableOf } from "../../data/characterTable.js"
import { failWith, type Task } from "../../scheduler/tasks.js"
import { fromContext, type Settings } from "../../services/Limits.js"
import { type Version, version } from "../../services/Version.js"
import type { Tree } from "../../tree/pair.js"
import { HotCode } from "../compiler/hotCode.js"
import { NIL } from "../heap/addresses.js"
import { ImageStore } from "../image/store.js"
import type { Call } from "../interpreter/call.js"
import { Rows } from "../interpreter/profiler.js"
import { Tuning } from "../interpreter/tuning.js"
import { type Configuration, Vm } from "../interpreter/vm.js"
import type { Failure } from "../library/callBack.js"
import { providedLibraries } from "../library/provided.js"
import { type Body, LOADING, runCall } from "./application.js"
import { bytesOfCells } from "./collector.js"
import { applyEntered, enter } from "./evaluation.js"
import { install } from "./programs.js"
import { emptyOperator, overflowOf } from "./results.js"
import { IsWorker, Spreader } from "./spreader.js"

/** Reads the services that a machine needs from the context. */
export const currentConfiguration: Effect.Effect<Configuration, never, Version> = Effect.flatMap(
  version,
  (emulated) =>
    Effect.contextWith((context: Context.Context<never>) => ({
      table: tableOf(emulated),
      version: emulated,
      libraries: providedLibraries(context),
      limits: fromContext(context),
      tuning: Context.get(context, Tuning),
      rows: Context.get(context, Rows),
      spreading: Context.get(context, Spreader),
      isWorker: Context.get(context, IsWorker),
      // `Metered` turns this on, to have every step counted exactly.
      isMetered: false,
      images: Context.get(context, ImageStore),
    })),
)

const newMachine = (configuration: Configuration, first: Call): Vm => {
  const vm = new Vm(configuration, first, (made) => new HotCode(made))
  if (configuration.isMetered) {
    // Generated code only estimates its steps, and a remembered call skips them.
    vm.hot.disable()
    vm.memo.disable()
    vm.heap.isMetered = true
  }
  return vm
}

/** Runs `body` once the machine has its program. */
function* withProgram<A, E>(vm: Vm, call: Call, program: Tree, body: Body<A, E>): Task<A, E | Failure> {
  if (program === null) return yield* failWith(emptyOperator(vm))
  if (vm.program === NIL) yield* install(vm, call, program)
  // If there is still no program, it did not fit in the memory limit.
  if (vm.program === NIL) return yield* failWith(overflowOf(call))
  return yield* body(vm, call)
}

/** Runs `body` as the only call of a new machine. `operation` names the call's span. */
export const runOnce = <A, E>(
  configuration: Configuration,
  operation: string | undefined,
  program: Tree,
  body: Body<A, E>,
): Effect.Effect<A, E | Failure> =>
  runCall(
    operation,
    (call) => newMachine(configuration, call),
    (vm, call) => withProgram(vm, call, program, body),
  )

/** {@link runOnce}, with the services in the context. */
export const onNewMachine = <A, E>(
  operation: string | undefined,
  program: Tree,
  body: Body<A, E>,
): Effect.Effect<A, E | Failure, Version> =>
  Effect.flatMap(currentConfiguration, (configuration) => runOnce(configuration, operation, program, body))

/** A program that is kept warm. It runs `body` as one more call of its machine, and `operation` names the call's span. */
export type Loaded = <A, E>(operation: string | undefined, body: Body<A, E>) => Effect.Effect<A, E | Failure>

/** A call is large if it used more than this many bytes, and more than `LARGE_RATIO` times the program's own size. */
const LARGE_BYTES = 2 ** 25
const LARGE_RATIO = 8
/** Many small calls can fill a heap too. It is oversized once it holds this many times as much as a large call. */
const LARGE_HEAP_RATIO = 4

/** Whether a call that has ended leaves its machine with much more memory than the program needs. */
const leavesOversized = (vm: Vm, call: Call): boolean => {
  const large = Math.max(LARGE_BYTES, LARGE_RATIO * bytesOfCells(vm.programCells))
  return call.peakMemory > large || bytesOfCells(vm.heap.size) > LARGE_HEAP_RATIO * large
}

/**
 * Keeps one machine for all the calls of a program. The machine is made by the first call.
 *
 * A heap never shrinks. So to give memory back after a large call, the machine is dropped and the next call makes a new
 * one. Calls that are under way finish on the old machine, and JavaScript's garbage collector then frees it.
 */
class WarmProgram {
  private vm: Vm | undefined = undefined

  constructor(
    private readonly configuration: Configuration,
    private readonly program: Tree,
  ) {}

  readonly run: Loaded = (operation, body) =>
    runCall(operation, this.machineFor, (vm, call) => this.runAndCheckSize(vm, call, body))

  private readonly machineFor = (call: Call): Vm => {
    // The call is re-entrant: the program called a synchronous library function, which is now calling the program. The
    // machine is in the middle of a step and cannot be suspended, so this call gets a temporary one.
    if (this.vm?.isRunning) return newMachine(this.configuration, call)
    this.vm ??= newMachine(this.configuration, call)
    this.vm.isShared = true
    return this.vm
  }

  private *runAndCheckSize<A, E>(vm: Vm, call: Call, body: Body<A, E>): Task<A, E | Failure> {
    try {
      return yield* vm.program === NIL ? withProgram(vm, call, this.program, body) : body(vm, call)
    } finally {
      if (vm === this.vm && leavesOversized(vm, call)) this.vm = undefined
    }
  }
}

/** A program that is called under many different limits keeps only this many machines, the most recently used. */
const MAX_MACHINES = 4

/** The limits that a machine is built for. */
export type MachineLimits = Pick<Settings, "memory" | "recursionDepth">

/**
 * Prepares a program for many calls that choose their own limits. All the calls of one machine have the same limits, so
 * there is a machine for each choice. None is made before its first call.
 */
export const keepWarmByLimits = (
  configuration: Configuration,
  program: Tree,
): ((limits: MachineLimits) => Loaded) => {
  // The one that was used longest ago comes first.
  const recent: Array<MachineLimits & { readonly run: Loaded }> = []
  return ({ memory, recursionDepth }) => {
    const index = recent.findIndex(
      (entry) => entry.memory === memory && entry.recursionDepth === recursionDepth,
    )
    if (index >= 0) recent.push(...recent.splice(index, 1))
    else {
      const limits = { ...configuration.limits, memory, recursionDepth }
      const { run } = new WarmProgram({ ...configuration, limits }, program)
      if (recent.push({ memory, recursionDepth, run }) > MAX_MACHINES) recent.shift()
    }
    return recent.at(-1)!.run
  }
}

/** Installs the program now, so that a program that is nil or too large fails here and not in each call. */
export const warmUp = (loaded: Loaded): Effect.Effect<Loaded, Failure> =>
  Effect.as(loaded(LOADING, idle), loaded)

function* idle(): Task<void> {}

/** Loads a program for many calls, with the services in the context. */
export const load = (program: Tree): Effect.Effect<Loaded, Failure, Version> =>
  Effect.flatMap(currentConfiguration, (configuration) => warmUp(new WarmProgram(configuration, program).run))

/** The body of a call that applies the program to one tree. */
export const applyingTo =
  (argument: Tree): Body<Tree, Failure> =>
  (vm, call) => {
    enter(vm, call)
    return applyEntered(vm, call, argument)
  }
