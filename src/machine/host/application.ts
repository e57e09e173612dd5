/**
 * Runs one call of a program as an Effect. The call's work is a task, so it runs in slices and can be interrupted. This
 * file adds what surrounds every call: its place in a machine, progress reports, a span and the metrics.
 *
 * A call is one use of the program, such as applying it to a tree, and a machine (`interpreter/vm.ts`) holds the
 * program and the heap that its calls share. A task is a generator that `scheduler/tasks.ts` runs for a few
 * milliseconds at a time, and each such run is a slice.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Random from "effect/Random"
import { MemoryOverflow } from "../../errors/machine.js"
import { isOutOfMemory } from "../../errors/outOfMemory.js"
import { hostEventLoop } from "../../scheduler/eventLoop.js"
import { type CurrentFiber, failWith, startTask, type Task } from "../../scheduler/tasks.js"
import { recordEvaluation } from "../../telemetry/metrics.js"
import { isTracing, traced } from "../../telemetry/tracing.js"
import { Call } from "../interpreter/call.js"
import type { Vm } from "../interpreter/vm.js"
import { Caller } from "../library/callBack.js"
import { memoryInUse } from "./collector.js"
import { saveIfWorthwhile } from "./images.js"
import { emptyStack } from "./ownership.js"

/** How far an evaluation has got. */
export interface Progress {
  /** About how many combinators have been evaluated. For an exact count, use `Metered`. */
  readonly steps: number
  /** About how many bytes the program's data count for against the memory limit. */
  readonly memory: number
}

/** What `Machine.withProgress` has asked to be called after each slice. */
export class ProgressListener extends Context.Reference<ProgressListener>()(
  "avram-effect/Machine/ProgressListener",
  { defaultValue: (): ((progress: Progress) => Effect.Effect<void>) | undefined => undefined },
) {}

/** What a call does on its machine, such as applying the program to one tree or to each line of a source. */
export type Body<A, E> = (vm: Vm, call: Call) => Task<A, E>

/** The name of the span of loading a program. Loading evaluates nothing, so the metrics leave it out. */
export const LOADING = "Machine.load"

/** `Effect.runSync` fails rather than hangs if a call takes more steps than this and shows no sign of ending. */
const ENDLESS_STEPS = 1 << 23

/**
 * Runs `body` as a call on the machine that `machineFor` returns. `operation` is the name of the call's span. A call that
 * is part of another, as a callback is, has no name, and so no span and no entry in the metrics.
 */
export const runCall = <A, E>(
  operation: string | undefined,
  machineFor: (call: Call) => Vm,
  body: Body<A, E>,
): Effect.Effect<A, E | MemoryOverflow> =>
  Effect.withFiberRuntime((fiber) => {
    const call = new Call(emptyStack(), Context.get(fiber.currentDefaultServices, Random.Random))
    const vm = machineFor(call)
    if (operation === undefined) return startCall(fiber, vm, call, body)
    const start = operation === LOADING ? startCall : startRecordedCall
    if (!isTracing(fiber)) return start(fiber, vm, call, body)
    return traced(
      operation,
      Effect.withFiberRuntime<A, E | MemoryOverflow>(() => start(fiber, vm, call, body)),
      () => ({
        "avram.steps": call.steps,
        "avram.memory": memoryInUse(vm, call),
        // A short call ends before any collection has measured it, so the cells in the nursery count too.
        "avram.memory.peak": Math.max(
          call.peakMemory,
          memoryInUse(vm, call, (vm.heap.top - vm.heap.nursery) / 2),
        ),
        "avram.program.pairs": vm.programCells,
        "avram.input.pairs": call.taken,
      }),
    )
  })

/** Runs the call's first slice now if it may, and returns the rest as an effect, which is an `Exit` if nothing is left. */
const startCall = <A, E>(
  fiber: CurrentFiber,
  vm: Vm,
  call: Call,
  body: Body<A, E>,
): Effect.Effect<A, E | MemoryOverflow> => {
  const caller = Context.get(fiber.currentContext, Caller)
  // A library function is calling the loaded program that called it, so both calls count against the same limits.
  if (caller?.machine === vm) call.outer = caller.holdings
  const listener = Context.get(fiber.currentContext, ProgressListener)
  return startTask(fiber, onMachine(vm, call, body), {
    afterSlice:
      listener && Effect.suspend(() => listener({ steps: call.steps, memory: memoryInUse(vm, call) })),
    seemsEndless: () => call.steps > ENDLESS_STEPS,
    pausesAtEveryYield: vm.tuning.yieldsAtEveryPause,
  })
}

/** Under `ImageCache.layer`, has a call that was not interrupted save the machine's memoised calls for later runs. */
const withImageSaved = <A, E>(rest: Effect.Effect<A, E>, vm: Vm, call: Call): Effect.Effect<A, E> => {
  const { images } = vm.configuration
  return images === undefined
    ? rest
    : Effect.onExit(rest, (exit) =>
        Exit.isInterrupted(exit) ? Effect.void : saveIfWorthwhile(vm, images, call.random),
      )
}

/** {@link startCall}, and an entry in the metrics when the call ends. */
const startRecordedCall: typeof startCall = (fiber, vm, call, body) => {
  const began = hostEventLoop.now()
  const rest = withImageSaved(startCall(fiber, vm, call, body), vm, call)
  const record = (exit: Exit.Exit<unknown, unknown>): void =>
    recordEvaluation(fiber, exit, call.steps, hostEventLoop.now() - began)
  if (!Exit.isExit(rest)) return Effect.onExit(rest, (exit) => Effect.sync(() => record(exit)))
  record(rest)
  return rest
}

// Generator functions in this folder are declared at the top level. V8 gives each one that is created anew a prototype
// of its own, which costs more than a whole short call.

/** Runs `body` while the call is registered with the machine, whose collector then keeps the call's trees alive. */
function* onMachine<A, E>(vm: Vm, call: Call, body: Body<A, E>): Task<A, E | MemoryOverflow> {
  vm.calls.add(call)
  try {
    return yield* body(vm, call)
  } catch (thrown) {
    if (!isOutOfMemory(thrown)) throw thrown
    return yield* failWith(new MemoryOverflow({ limit: "memory" }))
  } finally {
    vm.calls.delete(call)
    call.hasEnded = true
    if (!vm.isShared) vm.heap.retire()
  }
}
