/**
 * Exceptions, and unwinding the stack to a `guard`, the combinator that applies a program with a handler for its
 * failure.
 *
 * On this machine an exception cannot be caught, only reworded: when a handler returns, its `Handled` frame raises the
 * result as the new message. Levels keep the failure of a handler apart from the exception that it was handling. Code
 * starts at level 0, and code at level n raises exceptions of level n + 1. A guard at level n handles only those, and
 * runs its handler at level n + 1. So a failure of the handler is of level n + 2, and passes the guards around it.
 *
 * An exception arrives here as a trap, a negative number in place of a result (`heap/traps.ts`). The stack is the
 * machine's own, and `heap/stack.ts` lists its kinds of frame.
 */
import { STRIDE, type Work } from "../../tree/work.js"
import { type Address, NIL } from "../heap/addresses.js"
import { type AddressOrTrap, messages, Trap } from "../heap/traps.js"
import { Frame, wordsUnder } from "../heap/stack.js"
import type { Vm } from "./vm.js"

/**
 * Drops frames until it finds a handler, which it applies, or the `Return` frame of whoever called the interpreter,
 * where it gives `Trap.Raised`. The unused parameter is there because the interpreter calls all its helpers alike.
 */
export const unwind = (vm: Vm, _program: Address, trap: Trap): AddressOrTrap => {
  const { stack, call } = vm
  if (trap !== Trap.Raised) call.raise(trap)
  if (!dropFrames(vm)) {
    // The stack is too deep to unwind at one go, so the machine pauses and does the rest with breaks for other fibers.
    vm.exclusiveWork = dropTheRest(vm)
    return Trap.Suspended
  }
  // The exception is still only a trap, so its message is built now.
  if (call.exception < 0) call.exception = vm.message(messages.get(call.exception)!)
  const frame: Frame = stack.pop()
  const handler = frame === Frame.Guard ? stack.pop() : NIL
  // This drops nothing, but records for the garbage collector how low the stack has been.
  stack.cutTo(stack.top)
  if (frame === Frame.Return) return Trap.Raised
  const { exception } = call
  call.exception = NIL
  call.level++
  stack.push(Frame.Handled)
  return vm.apply(handler, exception)
}

/** Unwinds a very deep stack while the machine is paused, and then has the interpreter call `unwind` again. */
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
    // Some frames stand for state outside the stack, which has to be put back as they are dropped.
    if (frame === Frame.Handled) call.level--
    // The work under a `par` note has failed, so there is no longer anything to hand to other threads.
    else if (frame === Frame.Marked) call.attempt = undefined
    // The frame holds the profile's row to go back to. It is complemented so that it does not look like an address.
    else if (frame === Frame.Profile) profiler?.switchTo(call, ~words[stack.top]!)
    // The combinator `recur`, which makes a recursive call, failed to find its function, and has its own message for that.
    else if (frame === Frame.Recur && call.exception === Trap.InvalidDeconstruction)
      call.exception = Trap.InvalidRecursion
  }
  return false
}
