/** The `library` combinator, in the cases where it needs no pause. */
import * as Either from "effect/Either"
import { isOverdue } from "../../scheduler/turns.js"
import type { Address } from "../heap/addresses.js"
import { copyIn, copyOut } from "../heap/exchange.js"
import { type AddressOrTrap, Trap } from "../heap/traps.js"
import { traitsOf, UNUSUAL } from "../library/builtIn.js"
import type { Vm } from "./vm.js"

/**
 * Applies an interned `library` combinator in the quickest way that will do: by the function's kernel, which works on
 * the heap's cells; by calling a pure function on a copy of a small argument; or by a request to the host, which also
 * finds the function the first time.
 */
export const callLibrary = (vm: Vm, program: Address, x: Address): AddressOrTrap => {
  const { heap } = vm
  const found = vm.functions.get(program)
  // The host ends a call that has passed its budget, before the function can have any effect.
  if (found === undefined || vm.call.meter?.isExhausted(vm.pendingSteps)) return vm.request(program, x)
  const traits = traitsOf(found)
  if (!traits?.isRepeatable) vm.memo.taint()
  if (traits === undefined) vm.memo.noteOwnLibraryCall()
  else vm.memo.noteLibraryCall()
  const kernel = traits?.kernel
  if (kernel !== undefined) {
    const { cells } = heap
    const result = kernel.arity === 1 ? kernel.apply(vm, x, x) : kernel.apply(vm, cells[x]!, cells[x | 1]!)
    if (result !== UNUSUAL) return result
  }
  const argument = found._tag === "Pure" ? copyOut(heap, x, vm.maxPairs) : undefined
  if (found._tag !== "Pure" || argument === undefined || traits?.ifLong?.(argument))
    return vm.request(program, x)
  const answer = found.call(argument)
  // The call may have taken any length of time, so the clock decides whether to pause, and not the count of steps.
  if (isOverdue()) heap.setLimit(0)
  const result = Either.isRight(answer) ? copyIn(heap, answer.right) : Trap.Retry
  if (result >= 0) return result
  vm.call.answer = answer
  return vm.request(program, x)
}
