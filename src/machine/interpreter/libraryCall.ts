import * as Either from "effect/Either"
import { isOverdue } from "../../scheduler/turns.js"
import { copyIn, copyOut } from "../heap/exchange.js"
import { Trap } from "../heap/traps.js"
import { traitsOf, UNUSUAL } from "../library/builtIn.js"
import type { Vm } from "./vm.js"

/** Calls a kernel or a pure function that the host has found before. Anything else is a request to the host. */
export const callLibrary = (vm: Vm, program: number, x: number): number => {
  const { heap } = vm
  const found = vm.functions.get(program)
  if (found === undefined) return vm.request(program, x)
  const traits = traitsOf(found)
  if (!traits?.isRepeatable) vm.memo.taint()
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
  // Nobody knows how long a call takes, so steps are no measure of it.
  if (isOverdue()) heap.setLimit(0)
  const result = Either.isRight(answer) ? copyIn(heap, answer.right) : Trap.Retry
  if (result >= 0) return result
  vm.call.answer = answer
  return vm.request(program, x)
}
