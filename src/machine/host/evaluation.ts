/**
 * Drives the interpreter from a call's start to its result.
 *
 * The interpreter is plain code that cannot yield or wait. When it needs a collection, a library or just a break, it
 * saves its state on the call's stack and returns `Trap.Suspended`. The loop here deals with the cause of that pause,
 * lets other work in, and resumes it.
 *
 * A call is one application of the program (`interpreter/call.ts`). Its values are addresses of trees in the heap, or
 * traps, which are negative numbers for an exception or a pause (`heap/traps.ts`). The calls of one machine share its
 * heap, so each must `acquire` that again after it has yielded (`ownership.ts`). A window is the work that is allowed
 * between two pauses (`collector.ts`). A metered call has a budget of steps, a step being about one combinator
 * (`interpreter/meter.ts`).
 */
import * as Effect from "effect/Effect"
import { hostEventLoop } from "../../scheduler/eventLoop.js"
import { failWith, type Task } from "../../scheduler/tasks.js"
import type { Tree } from "../../tree/pair.js"
import type { Work } from "../../tree/work.js"
import { type Address, NIL } from "../heap/addresses.js"
import { Frame } from "../heap/stack.js"
import { type AddressOrTrap, Trap } from "../heap/traps.js"
import type { Call } from "../interpreter/call.js"
import { interpret } from "../interpreter/interpreter.js"
import { Meter } from "../interpreter/meter.js"
import type { Vm } from "../interpreter/vm.js"
import type { Failure, Waiting } from "../library/callBack.js"
import { runCall } from "./application.js"
import { takeTree } from "./arguments.js"
import { fitWindow, makeRoom, memoryInUse } from "./collector.js"
import { handOver, isDue } from "./handOver.js"
import { acquire, countSteps, owns } from "./ownership.js"
import { CallbackProgram } from "./programs.js"
import { serve } from "./requests.js"
import { emptyOperator, exceptionSaying, failUncaught, resultAt } from "./results.js"

/** What each level of callbacks counts for, in words of stack and in cells, so that endless nesting overflows. */
const NESTING_WORDS = 4
const NESTING_CELLS = 1024

/** About how much of the heap's window a step uses up, with what it allocates. */
const WINDOW_PER_STEP = 8

/** Sets up the call's stack so that the machine's program is applied to the next value that the call is given. */
export const enter = (vm: Vm, { stack }: Call): void => {
  vm.profiler?.begin()
  stack.push(Frame.Return)
  stack.push1(Frame.Apply, vm.program)
}

/** Runs the interpreter until the result or the next pause. The call must own the heap. */
export const proceed = (vm: Vm, program: Address, value: AddressOrTrap): AddressOrTrap => {
  vm.isRunning = true
  try {
    const result = interpret(vm, program, value, vm.tuning.stackBudget)
    if (result !== Trap.Suspended) return result
    vm.stack.unspill()
    vm.tuning.inspect?.(vm.heap, vm.call, vm.calls)
    return result
  } finally {
    vm.isRunning = false
  }
}

/** Takes the heap, and runs the call from the state on its stack until the result or the next pause. */
export function* resume(vm: Vm, call: Call): Work<AddressOrTrap> {
  if (!owns(vm, call)) yield* acquire(vm, call)
  if (call.wanted > 0) yield* collect(vm, call)
  const { heap } = vm
  const { trap, meter } = call
  call.trap = NIL
  // The budget is checked at pauses. Bringing the next one forward saves a small budget from a whole window of work.
  if (meter !== undefined) heap.setLimit(Math.min(heap.limit, heap.top + WINDOW_PER_STEP * (meter.left + 16)))
  const began = hostEventLoop.now()
  const result = proceed(vm, NIL, trap)
  if (heap.top > heap.limit) fitWindow(vm, hostEventLoop.now() - began)
  countSteps(vm)
  return result
}

/** Runs a collection. If that finds the call over a limit, the call resumes with `memory overflow`. */
function* collect(vm: Vm, call: Call): Work<void> {
  vm.exclusiveWork = collecting(vm, call)
  yield* acquire(vm, call)
}

function* collecting(vm: Vm, call: Call): Work<void> {
  const { wanted } = call
  call.trap = (yield* makeRoom(vm, wanted)) || call.trap
  call.peakMemory = Math.max(call.peakMemory, memoryInUse(vm, call, wanted))
}

/**
 * Takes what `resume` or `proceed` returned, and runs the call through all its pauses. It returns the result's address,
 * which is valid until the call next yields, or a trap for an exception. A metered call stops early once its budget has
 * been passed, and what is returned then means nothing.
 */
export function* runToEnd(vm: Vm, call: Call, begun: AddressOrTrap): Task<AddressOrTrap> {
  const { stack } = call
  let result = begun
  for (; result === Trap.Suspended && !call.meter?.isExhausted(); result = yield* resume(vm, call)) {
    // The interpreter has begun a long operation, which `resume` completes as it takes the heap.
    if (vm.exclusiveWork !== undefined) continue
    if (isDue(vm, call) && (yield* handOver(vm, call, () => waitingFor(vm, call)))) continue
    if (stack.words[stack.top - 1] === Frame.Request) {
      yield* serve(vm, call, waitingFor(vm, call))
      yield
    } else if (vm.heap.top > vm.heap.limit || stack.top > stack.limit || call.wanted > 0) {
      yield
      yield* acquire(vm, call)
      yield* collect(vm, call)
    }
    // Otherwise generated code has only run out of native stack. A collection would promote trees that are about to die.
  }
  return result
}

/** {@link runToEnd} for a call that is not metered. An exception becomes the task's failure. */
export function* finish(vm: Vm, call: Call, begun: AddressOrTrap): Task<Address, Failure> {
  const result = yield* runToEnd(vm, call, begun)
  return result >= 0 ? result : yield* failUncaught(vm, call)
}

/** Applies the program that is set up on the call's stack. It fails with `outOfSteps` if a budget is passed. */
export function* applyEntered<E = never>(
  vm: Vm,
  call: Call,
  argument: Tree,
  outOfSteps?: () => E,
): Task<Tree, Failure | E> {
  // There is a trap already if the program of a callback did not fit in memory.
  if (call.trap === NIL) yield* takeTree(vm, call, argument)
  let result = yield* resume(vm, call)
  if (result === Trap.Suspended) result = yield* runToEnd(vm, call, result)
  if (outOfSteps !== undefined && call.meter?.isExhausted()) return yield* failWith(outOfSteps())
  // A machine that is not shared ends with this call.
  return yield* result >= 0 ? resultAt(vm, call, result, !vm.isShared) : failUncaught(vm, call)
}

/** Describes a paused call to the library function that it is waiting for, so that the function can call back. */
const waitingFor = (vm: Vm, outer: Call): Waiting => {
  vm.isShared = true
  const holdings = {
    cells: outer.outer.cells + outer.cells + NESTING_CELLS,
    words: outer.outer.words + outer.stack.top + NESTING_WORDS,
  }
  return {
    machine: vm,
    holdings,
    prepare: (program) => {
      if (program === null) return Effect.fail(emptyOperator(vm))
      const callback = new CallbackProgram(program)
      return Effect.succeed((argument) =>
        runCall(
          undefined,
          () => vm,
          (_, call) => {
            call.outer = holdings
            return applyCallback(vm, call, outer, callback, argument)
          },
        ),
      )
    },
  }
}

/** Runs a callback as a call of its own, whose steps count toward the outer call's total, profile and budget. */
function* applyCallback(
  vm: Vm,
  call: Call,
  outer: Call,
  callback: CallbackProgram,
  argument: Tree,
): Task<Tree, Failure> {
  call.row = outer.row
  call.meter = outer.meter && new Meter(outer.meter.budget)
  call.stack.push(Frame.Return)
  try {
    yield* callback.enter(vm, call)
    // The library function is told by an ordinary exception. Even if it ignores that, the outer call ends at its return.
    return yield* applyEntered(vm, call, argument, () => exceptionSaying(vm, "out of steps"))
  } finally {
    outer.steps += call.steps
    outer.peakMemory = Math.max(outer.peakMemory, call.peakMemory)
  }
}
