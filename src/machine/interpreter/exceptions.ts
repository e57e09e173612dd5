/**
 * Code runs at a level, 0 at first, and its failure is an exception one level up. A guard's handler sees only
 * those, and runs at their level. So its result is still an exception, and its own failure passes every guard.
 */
import { messages, Signal } from "../heap/signals.js"
import { Frame, wordsUnder } from "../heap/stack.js"
import type { Vm } from "./vm.js"

/** Drops frames up to a handler, which it applies, or up to a `Return`, where it gives `Signal.Raised`. */
export const unwind = (vm: Vm, signal: Signal): number => {
  const { stack } = vm
  const { words } = stack
  // A pointer that failed under recur fails in recur's words. Only its own frames can lie above that one.
  let pending = signal
  if (signal !== Signal.Raised) vm.exceptionLevel = vm.level + 1
  for (;;) {
    const frame: Frame = stack.pop()
    stack.top -= wordsUnder(frame)
    if (stack.top < stack.settled) stack.settled = stack.top
    if (frame === Frame.Recur && pending === Signal.InvalidDeconstruction) pending = Signal.InvalidRecursion
    else if (frame === Frame.Handled) vm.level--
    else if (frame === Frame.Profile) vm.profiler?.switchTo(vm, ~words[stack.top]!)
    else if (frame === Frame.Return || (frame === Frame.Guard && vm.exceptionLevel === vm.level + 1)) {
      if (pending !== Signal.Raised) vm.exception = vm.message(messages.get(pending)!)
      if (frame === Frame.Return) return Signal.Raised
      const handler = words[stack.top]!
      vm.level++
      stack.push(Frame.Handled)
      return vm.apply(handler, vm.exception)
    }
  }
}
