/**
 * Exceptions, and unwinding the stack to a `guard`.
 *
 * In avram an exception cannot be caught, only reworded. Code runs at a level, which is 0 at first, and its failure is
 * an exception one level higher. A guard's handler sees only exceptions of that level, and itself runs at that level.
 * So the handler's result is still an exception, and a failure of the handler passes every enclosing guard.
 */
import { STRIDE, type Work } from "../../tree/work.js"
import { type Address, NIL } from "../heap/addresses.js"
import { type AddressOrTrap, messages, Trap } from "../heap/traps.js"
import { Frame, wordsUnder } from "../heap/stack.js"
import type { Vm } from "./vm.js"

/** Drops frames until it finds a handler, which it applies, or a `Return` frame, where it gives `Trap.Raised`. */
export const unwind = (vm: Vm, _program: Address, trap: Trap): AddressOrTrap => {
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

/** Unwinds a very deep stack in slices, while the machine is paused. */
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
    // Only the frames of recur's own pointer can lie above a Recur frame, and their failure is reported as recur's.
    else if (frame === Frame.Recur && call.exception === Trap.InvalidDeconstruction)
      call.exception = Trap.InvalidRecursion
  }
  return false
}
