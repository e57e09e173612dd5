/**
 * The `library` combinator, which calls a function written in JavaScript. The interpreter cannot run an Effect or wait.
 * This file makes the calls that need neither, and passes the rest to `vm.request`, which pauses the machine so that
 * `host/requests.ts` can make them. Trees here are addresses in the heap, and a negative result is a trap
 * (`heap/traps.ts`).
 */
import * as Either from "effect/Either"
import { isOverdue } from "../../scheduler/turns.js"
import type { Address } from "../heap/addresses.js"
import { copyIn, copyOut } from "../heap/exchange.js"
import { type AddressOrTrap, Trap } from "../heap/traps.js"
import { traitsOf, UNUSUAL } from "../library/builtIn.js"
import type { Vm } from "./vm.js"

/**
 * Applies a `library` combinator to `x`. The combinator must be interned, so that its address identifies it. There are
 * three ways, and the quickest that will do is taken:
 *
 * - The function's kernel, a fast path that works directly on the heap (`library/builtIn.ts`).
 * - A direct call of a pure function, on a copy of a small argument.
 * - A request to the host, which also finds the function the first time.
 */
export const callLibrary = (vm: Vm, program: Address, x: Address): AddressOrTrap => {
  const { heap } = vm
  const found = vm.functions.get(program)
  // The host ends a call that has passed its budget, before the function can have any effect.
  if (found === undefined || vm.call.meter?.isExhausted(vm.pendingSteps)) return vm.request(program, x)
  const traits = traitsOf(found)
  // Tell the table of memoised calls whether the calls under way may still be remembered, and saved to disk. Only
  // built-in functions have traits.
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
  // The call may have taken any length of time, so the clock decides whether to pause, and not the count of steps. A
  // limit of 0 makes the machine pause at its next check.
  if (isOverdue()) heap.setLimit(0)
  const result = Either.isRight(answer) ? copyIn(heap, answer.right) : Trap.Retry
  if (result >= 0) return result
  // The answer is an error or does not fit. The host takes it from here, and does not call the function again.
  vm.call.answer = answer
  return vm.request(program, x)
}
