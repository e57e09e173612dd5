/**
 * Code runs at a level, 0 at first, and its failure is an exception one level up. A guard's handler sees only
 * those, and runs at their level. So its result is still an exception, and its own failure passes every guard.
 */
import { STRIDE, type Work } from "../../tree/work.js"
import { NIL } from "../heap/addresses.js"
import { messages, Trap } from "../heap/traps.js"
import { Frame, wordsUnder } from "../heap/stack.js"
import type { Vm } from "./vm.js"

/** Drops frames up to a handler, which it applies, or up to a `Return`, where it gives `Trap.Raised`. */
export const unwind = (vm: Vm, trap: Trap): number => {
  const { stack, call } = vm
  if (trap !== Trap.Raised) call.raise(trap)
  if (!dropFrames(vm)) {
    vm.exclusiveWork = dropTheRest(vm)
    return Trap.Suspended
  }
  if (call.exception < 0) call.exception = vm.message(messages.get(call.exception)!)
  const frame: Frame = stack.pop()
  const handler = frame === Frame.Guard ? stack.pop() : NIL
  stack.cutTo(stack.top)
  if (frame === Frame.Return) return Trap.Raised
  const { exception } = call
  call.exception = NIL
  call.level++
  stack.push(Frame.Handled)
  return vm.apply(handler, exception)
}

function* dropTheRest(vm: Vm): Work<void> {
  while (!dropFrames(vm)) yield
  vm.call.resumeWith(Trap.Raised)
}

/** Drops some of the frames that the exception passes, and says whether it has reached one that stops it. */
const dropFrames = ({ stack, call, profiler }: Vm): boolean => {
  const { words } = stack
  for (let fuel = 4 * STRIDE; fuel > 0; fuel--) {
    const frame: Frame = words[stack.top - 1]!
    if (frame === Frame.Return || (frame === Frame.Guard && call.exceptionLevel === call.level + 1))
      return true
    stack.cutTo(stack.top - 1 - wordsUnder(frame))
    if (frame === Frame.Handled) call.level--
    else if (frame === Frame.Marked) call.attempt = undefined
    else if (frame === Frame.Profile) profiler?.switchTo(call, ~words[stack.top]!)
    // A pointer that failed under recur fails in recur's words. Only its own frames can lie above that one.
    else if (frame === Frame.Recur && call.exception === Trap.InvalidDeconstruction)
      call.exception = Trap.InvalidRecursion
  }
  return false
}
