/**
 * Leaving generated code. Every call in it may give a signal. For an exception the caller only passes it on.
 * For a pause it saves the interpreter frames for what it still had to do, which were noted when it was
 * generated, and the interpreter finishes the job.
 */
import { Signal } from "../signals.js"
import type { Frame } from "../stack.js"
import type { Vm } from "../vm.js"
import { realize, type Value, type Variable } from "./values.js"

export interface PendingFrame {
  readonly frame: Frame
  readonly words: ReadonlyArray<Value>
}

export interface Exit {
  /** What starts the operation again, if it gave `Signal.Retry`. */
  readonly retry: PendingFrame | undefined
  /** The frames that wait for its result, the topmost first. */
  readonly frames: ReadonlyArray<PendingFrame>
  /** The variables in all of them, in the order in which the code hands them over. */
  readonly variables: ReadonlyArray<Variable>
}

export const leave = (vm: Vm, exit: Exit, signal: Signal, saved: ReadonlyArray<number>): Signal => {
  if (signal !== Signal.Suspended && signal !== Signal.Retry) return signal
  const addresses = new Map<Value, number>(exit.variables.map((each, index) => [each, saved[index]!]))
  const { spilled } = vm.stack
  for (const { frame, words } of signal === Signal.Retry ? [exit.retry!, ...exit.frames] : exit.frames) {
    spilled.push(frame)
    for (let at = words.length - 1; at >= 0; at--) spilled.push(realize(vm.heap, words[at]!, addresses))
  }
  return Signal.Suspended
}
