/** Makes machines. Each keeps the services that were in force when it was made. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { currentTable } from "../../data/characterTable.js"
import { fromContext } from "../../services/Limits.js"
import { failWith, type Task, waitFor } from "../../scheduler/tasks.js"
import { type Version, version } from "../../services/Version.js"
import type { Tree } from "../../tree/pair.js"
import { HotCode } from "../compiler/hotCode.js"
import type { Call } from "../interpreter/call.js"
import { Rows } from "../interpreter/profiler.js"
import { Tuning } from "../interpreter/tuning.js"
import { type Configuration, Vm } from "../interpreter/vm.js"
import type { Failure } from "../library/callBack.js"
import { providedLibraries } from "../library/provided.js"
import { applyEntered, type Body, emptyOperator, enter, runApplication } from "./application.js"
import { takeProgram } from "./arguments.js"
import { overflowOf } from "./results.js"
import { IsWorker, Spreader } from "./spreader.js"

export const currentConfiguration: Effect.Effect<Configuration, never, Version> = Effect.zipWith(
  Effect.zip(currentTable, version),
  Effect.context<never>(),
  ([table, emulated], context) => ({
    table,
    version: emulated,
    libraries: providedLibraries(context),
    limits: fromContext(context),
    tuning: Context.get(context, Tuning),
    rows: Context.get(context, Rows),
    spreading: Context.get(context, Spreader),
    isWorker: Context.get(context, IsWorker),
  }),
)

function* installAndRun<A, E>(vm: Vm, call: Call, program: Tree, body: Body<A, E>): Task<A, E | Failure> {
  if (program === null) return yield* failWith(emptyOperator(vm))
  yield* takeProgram(vm, call, program, (address) => void (vm.program = address))
  if (vm.program < 0) return yield* failWith(overflowOf(call))
  vm.programCells = vm.counted.cells = vm.heap.oldCount
  return yield* body(vm, call)
}

const withConfiguration = <A, E>(
  configuration: Configuration,
  span: string | undefined,
  program: Tree,
  body: Body<A, E>,
): Effect.Effect<A, E | Failure> =>
  runApplication<A, E | Failure>(
    span,
    (call) => new Vm(configuration, call, (vm) => new HotCode(vm)),
    (vm, call) => installAndRun(vm, call, program, body),
  )

/** Runs `body` as the first application of a new machine that holds a program. */
export const onNewMachine = <A, E>(
  span: string | undefined,
  program: Tree,
  body: Body<A, E>,
): Effect.Effect<A, E | Failure, Version> =>
  Effect.flatMap(currentConfiguration, (configuration) =>
    withConfiguration(configuration, span, program, body),
  )

/** Runs `body` as another application of a machine that holds a program. */
export type Loaded = <A, E>(span: string | undefined, body: Body<A, E>) => Effect.Effect<A, E | Failure>

export const load = (program: Tree): Effect.Effect<Loaded, Failure, Version> =>
  Effect.map(
    onNewMachine("Machine.load", program, (vm) => {
      vm.isShared = true
      return waitFor(Effect.succeed(vm))
    }),
    (vm): Loaded =>
      (span, body) =>
        Effect.suspend(() =>
          // A pure library function is calling its own program synchronously, and the machine cannot pause under it.
          vm.isRunning
            ? withConfiguration(vm.configuration, span, program, body)
            : runApplication(span, () => vm, body),
        ),
  )

export const applyingTo =
  (argument: Tree): Body<Tree, Failure> =>
  (vm, call) => {
    enter(vm, call)
    return applyEntered(vm, call, argument)
  }
