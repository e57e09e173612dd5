/** One application from start to end, as a task: it runs in slices, waits for requests, and can be interrupted. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Random from "effect/Random"
import { MemoryOverflow, UncaughtException } from "../../errors/machine.js"
import { isOutOfMemory } from "../../errors/outOfMemory.js"
import { failWith, runTask, type Task } from "../../scheduler/tasks.js"
import { traced } from "../../telemetry/tracing.js"
import type { Tree } from "../../tree/pair.js"
import type { Work } from "../../tree/work.js"
import { NIL } from "../heap/addresses.js"
import { Trap } from "../heap/traps.js"
import { Frame, Stack } from "../heap/stack.js"
import { Call } from "../interpreter/call.js"
import { interpret } from "../interpreter/interpreter.js"
import type { Configuration, Vm } from "../interpreter/vm.js"
import { Caller, type Failure, type Waiting } from "../library/callBack.js"
import { CallbackProgram, takeTree } from "./arguments.js"
import { fitWindow, makeRoom, memoryInUse } from "./collector.js"
import { countSteps, acquire } from "./ownership.js"
import { handOver, isDue } from "./handOver.js"
import { linesOfText } from "./messageText.js"
import { serve } from "./requests.js"
import { failUncaught, resultAt } from "./results.js"

export interface Progress {
  /** About how many combinators have been evaluated. */
  readonly steps: number
  /** About how many bytes the program's data count for against the memory limit. */
  readonly memory: number
}

export class ProgressListener extends Context.Reference<ProgressListener>()(
  "avram-effect/Machine/ProgressListener",
  {
    defaultValue: (): ((progress: Progress) => Effect.Effect<void>) | undefined => undefined,
  },
) {}

export type Body<A, E> = (vm: Vm, call: Call) => Task<A, E>

/** What one application inside another counts for, so that endless nesting overflows. */
const NESTING_WORDS = 4
const NESTING_CELLS = 1024
/** Under `Effect.runSync`, an application of more steps than this may turn asynchronous. */
const PATIENT_STEPS = 1 << 23

// Here and beside it, generator functions are declared at the top. V8 gives each one that is made afresh a prototype of
// its own, which costs more than a short application does.
function* perform<A, E>(vm: Vm, call: Call, body: Body<A, E>): Task<A, E | MemoryOverflow> {
  vm.calls.add(call)
  try {
    return yield* body(vm, call)
  } catch (thrown) {
    if (!isOutOfMemory(thrown)) throw thrown
    return yield* failWith(new MemoryOverflow({ limit: "memory" }))
  } finally {
    vm.calls.delete(call)
    if (!vm.isShared) vm.heap.retire()
  }
}

/** Runs `body` as an application of the machine that `machineFor` gives. `span` names its span, if it has one. */
export const runApplication = <A, E>(
  span: string | undefined,
  machineFor: (call: Call) => Vm,
  body: Body<A, E>,
): Effect.Effect<A, E | MemoryOverflow> =>
  Effect.withFiberRuntime((fiber) => {
    const call = new Call(new Stack(), Context.get(fiber.currentDefaultServices, Random.Random))
    const vm = machineFor(call)
    const caller = Context.get(fiber.currentContext, Caller)
    if (caller?.machine === vm) call.outer = caller.holdings
    const observe = Context.get(fiber.currentContext, ProgressListener)
    const running = runTask(() => perform(vm, call, body), {
      afterSlice:
        observe && Effect.suspend(() => observe({ steps: call.steps, memory: memoryInUse(vm, call) })),
      seemsEndless: () => call.steps > PATIENT_STEPS,
      pausesAtEveryYield: vm.tuning.yieldsAtEveryPause,
    })
    if (span === undefined) return running
    return traced(span, running, () => ({
      "avram.steps": call.steps,
      "avram.memory": memoryInUse(vm, call),
      "avram.program.pairs": vm.programCells,
      "avram.input.pairs": call.taken,
    }))
  })

/** Runs until the end or the next pause. It gives the result's address, or a trap to pass to `finish`. */
export const proceed = (vm: Vm, program: number, value: number): number => {
  vm.isRunning = true
  try {
    const result = interpret(vm, program, value, vm.tuning.stackBudget)
    if (result === Trap.Suspended) vm.stack.unspill()
    return result
  } finally {
    vm.isRunning = false
  }
}

/** Has the application apply the machine's program to whatever it goes on with. */
export const enter = (vm: Vm, { stack }: Call): void => {
  vm.profiler?.begin()
  stack.push(Frame.Return)
  stack.push1(Frame.Apply, vm.program)
}

/** Goes on from where the stack says. */
export function* resume(vm: Vm, call: Call): Work<number> {
  yield* acquire(vm, call)
  if (call.wanted > 0) yield* collect(vm, call)
  const { trap } = call
  call.trap = NIL
  const began = performance.now()
  const result = proceed(vm, NIL, trap)
  if (vm.heap.top > vm.heap.limit) fitWindow(vm, performance.now() - began)
  countSteps(vm)
  return result
}

function* collecting(vm: Vm, call: Call): Work<void> {
  call.trap = (yield* makeRoom(vm, call.wanted)) || call.trap
}

function* collect(vm: Vm, call: Call): Work<void> {
  vm.exclusiveWork = collecting(vm, call)
  yield* acquire(vm, call)
}

/** Sees an application through to its result's address, which is good until the application next yields. */
export function* finish(vm: Vm, call: Call, begun: number): Task<number, Failure> {
  const { stack } = call
  let result = begun
  for (; result === Trap.Suspended; result = yield* resume(vm, call)) {
    if (vm.exclusiveWork !== undefined) continue
    if (isDue(vm, call) && (yield* handOver(vm, call, () => waitingFor(vm, call)))) continue
    if (stack.words[stack.top - 1] === Frame.Request) {
      yield* serve(vm, call, waitingFor(vm, call))
      yield
    } else if (vm.heap.top > vm.heap.limit || stack.top > stack.limit || call.wanted > 0) {
      // Otherwise generated code has only run out of native stack, and to collect would intern what is about to die.
      yield
      yield* acquire(vm, call)
      yield* collect(vm, call)
    }
  }
  return result >= 0 ? result : yield* failUncaught(vm, call)
}

/** Applies the program that `enter` or a `CallbackProgram` has put on the stack. */
export function* applyEntered(vm: Vm, call: Call, argument: Tree): Task<Tree, Failure> {
  if (call.trap === NIL) yield* takeTree(vm, call, argument)
  return yield* resultAt(vm, call, yield* finish(vm, call, yield* resume(vm, call)))
}

export const emptyOperator = ({ table }: Pick<Configuration, "table">): UncaughtException => {
  const lines = ["empty operator"]
  return new UncaughtException({ lines, exception: linesOfText(lines, table), level: 1 })
}

function* applyCallback(
  vm: Vm,
  call: Call,
  outer: Call,
  callback: CallbackProgram,
  argument: Tree,
): Task<Tree, Failure> {
  call.row = outer.row
  call.stack.push(Frame.Return)
  try {
    yield* callback.enter(vm, call)
    return yield* applyEntered(vm, call, argument)
  } finally {
    outer.steps += call.steps
  }
}

const waitingFor = (vm: Vm, outer: Call): Waiting => {
  vm.isShared = true
  const waiting: Waiting = {
    machine: vm,
    holdings: {
      cells: outer.outer.cells + outer.cells + NESTING_CELLS,
      words: outer.outer.words + outer.stack.top + NESTING_WORDS,
    },
    prepare: (program) => {
      if (program === null) return Effect.fail(emptyOperator(vm))
      const callback = new CallbackProgram(program)
      return Effect.succeed((argument) =>
        runApplication(
          undefined,
          () => vm,
          (_, call) => {
            call.outer = waiting.holdings
            return applyCallback(vm, call, outer, callback, argument)
          },
        ),
      )
    },
  }
  return waiting
}
