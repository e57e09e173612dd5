/** Where the machine meets Effect: it runs in slices, and between them it waits, yields and can be interrupted. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { currentTable } from "../../data/characterTable.js"
import { linesOfText, textOfLines } from "./messageText.js"
import type { Tree } from "../../tree/pair.js"
import { MemoryOverflow, UncaughtException } from "../../services/errors/machine.js"
import { Limits } from "../../services/Limits.js"
import { type Version, version } from "../../services/Version.js"
import { providedLibraries } from "../library/provided.js"
import { Caller } from "../library/callBack.js"
import { takeProgram, takeTree } from "./arguments.js"
import { makeRoom, memoryInUse } from "./collector.js"
import { NIL } from "../heap/heap.js"
import { HotCode } from "../compiler/hotCode.js"
import { interpret } from "../interpreter/interpreter.js"
import { Profiler, Rows } from "../interpreter/profiler.js"
import { answerRequest } from "./requests.js"
import { messages, Signal } from "../heap/signals.js"
import { Frame } from "../heap/stack.js"
import { Tuning } from "../interpreter/tuning.js"
import { Vm } from "../interpreter/vm.js"

export type Failure = UncaughtException | MemoryOverflow

export interface Progress {
  /** About how many combinators have been evaluated. */
  readonly steps: number
  /** About how many bytes the program's data count for against the memory limit. */
  readonly memory: number
}

export class Observer extends Context.Reference<Observer>()("avram-effect/Machine/Observer", {
  defaultValue: (): ((progress: Progress) => Effect.Effect<void>) => () => Effect.void,
}) {}

/** A new machine that holds a program. */
export const open: (program: Tree) => Effect.Effect<Vm, Failure, Version> = Effect.fnUntraced(
  function* (program) {
    const table = yield* currentTable
    if (program === null) {
      const lines = ["empty operator"]
      return yield* new UncaughtException({ lines, exception: linesOfText(lines, table), level: 1 })
    }
    const rows = yield* Rows
    const environment = {
      table,
      version: yield* version,
      libraries: providedLibraries(yield* Effect.context<never>()),
      limits: yield* Limits,
      tuning: yield* Tuning,
      profiler: rows === undefined ? undefined : new Profiler(rows),
    }
    const vm = new Vm(environment, (self) => new HotCode(self))
    vm.random = yield* Effect.random
    vm.program = takeProgram(vm, program)
    return vm.program < 0 ? yield* overflowOf(vm) : vm
  },
)

const overflowOf = (vm: Vm): MemoryOverflow => new MemoryOverflow({ limit: vm.overflowed ?? "memory" })

/** Forgets what an interrupted application left behind. */
export const reset = (vm: Vm): void => {
  vm.stack.top = vm.stack.settled = vm.heap.wanted = vm.level = 0
  vm.overflowed = vm.answer = undefined
  vm.profiler?.switchTo(vm, 0)
  vm.sliceStart = Date.now()
}

/**
 * Starts to apply a program to an argument, which may be a signal. It gives the result's address, good until
 * the machine is next used, or else a signal to pass to `finish`.
 */
export const begin = (vm: Vm, program: number, argument: number): number => {
  vm.profiler?.begin()
  vm.stack.push(Frame.Return)
  return proceed(vm, argument < 0 ? NIL : program, argument)
}

/** Runs, collecting as needed, until the end, a request, or the end of the slice. */
const proceed = (vm: Vm, program: number, value: number): number => {
  let result = interpret(vm, program, value, vm.tuning.stackBudget)
  while (result === Signal.Suspended) {
    vm.stack.unspill()
    vm.pauses++
    if (isWaiting(vm) || shouldYield(vm)) break
    result = interpret(vm, NIL, makeRoom(vm, vm.heap.wanted), vm.tuning.stackBudget)
  }
  vm.profiler?.settle(vm)
  return result
}

/** A new machine's first pauses come within microseconds, as its heap and stack grow. */
const EARLY_PAUSES = 4

/** A stall of the host must not make a short application asynchronous, or `Effect.runSync` would fail at random. */
const shouldYield = (vm: Vm): boolean => (vm.pauses > EARLY_PAUSES || vm.loaded.size > 0) && vm.isOverdue()

const isWaiting = ({ stack }: Vm): boolean => stack.words[stack.top - 1] === Frame.Request

/** Timers, signals and input are seen only between macrotasks, which `Effect.yieldNow` does not wait for. */
const yieldToHost: Effect.Effect<void> = Effect.async((resume) => {
  const wake = (): void => resume(Effect.void)
  if (typeof setImmediate === "function") setImmediate(wake)
  else setTimeout(wake, 0)
})

/** Sees an application through from what `begin` gave, to its result's address. */
export const finish: (vm: Vm, begun: number) => Effect.Effect<number, Failure> = Effect.fnUntraced(
  function* (vm, begun) {
    let result = begun
    while (result === Signal.Suspended) {
      if (shouldYield(vm)) {
        yield* (yield* Observer)({ steps: vm.heap.steps, memory: memoryInUse(vm) })
        yield* yieldToHost
        vm.sliceStart = Date.now()
      }
      result = proceed(vm, NIL, isWaiting(vm) ? yield* serve(vm) : makeRoom(vm, vm.heap.wanted))
    }
    return result >= 0 ? result : yield* Effect.fail(uncaught(vm))
  },
)

/** Answers the request on top of the stack, and gives the value or signal to go on with. */
const serve = Effect.fnUntraced(function* (vm: Vm) {
  const applyNested = (program: number, argument: Tree) => applyTo(vm, program, argument)
  const answer = yield* Effect.provideService(
    Effect.suspend(() => answerRequest(vm, applyNested)),
    Caller,
    (program) =>
      Effect.sync(() => {
        const nested = new Vm(vm, (self) => new HotCode(self))
        nested.random = vm.random
        nested.program = takeProgram(nested, program)
        return (argument: Tree) => applyTo(nested, nested.program, argument)
      }),
  )
  vm.stack.top -= 3
  vm.stack.settled = Math.min(vm.stack.settled, vm.stack.top)
  if (answer._tag === "Overflow") return vm.overflow(answer.limit)
  const address = takeTree(vm, answer.tree)
  if (address < 0 || answer._tag === "Value") return address
  vm.exception = address
  vm.exceptionLevel = vm.level + 1
  return Signal.Raised
})

const uncaught = (vm: Vm): Failure => {
  const exception = vm.treeAt(vm.exception)
  if (exception === undefined) return new MemoryOverflow({ limit: "memory" })
  const lines = textOfLines(exception, vm.table)
  const isOverflow =
    vm.overflowed !== undefined && lines.length === 1 && lines[0] === messages.get(Signal.MemoryOverflow)
  return isOverflow ? overflowOf(vm) : new UncaughtException({ lines, exception, level: vm.exceptionLevel })
}

/** Applies an old program, which the machine holds on to, to a tree. */
export const applyTo = (vm: Vm, program: number, argument: Tree): Effect.Effect<Tree, Failure> =>
  Effect.suspend(() => finish(vm, begin(vm, program, takeTree(vm, argument)))).pipe(
    Effect.flatMap((address) => {
      const result = vm.treeAt(address)
      return result === undefined
        ? Effect.fail(new MemoryOverflow({ limit: "memory" }))
        : Effect.succeed(result)
    }),
  )
