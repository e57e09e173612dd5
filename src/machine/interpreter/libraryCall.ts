import * as Either from "effect/Either"
import { traitsOf, UNUSUAL } from "../library/builtIn.js"
import { copyIn } from "../heap/exchange.js"
import { Signal } from "../heap/signals.js"
import type { Vm } from "./vm.js"

/** Calls a pure function that the host has found before. Anything else is a request to the host. */
export const callLibrary = (vm: Vm, program: number, x: number): number => {
  const { heap } = vm
  const found = vm.functions.get(heap.intern(program))
  const kernel = found && traitsOf(found)?.kernel
  if (kernel !== undefined) {
    const { cells } = heap
    const result = kernel.arity === 1 ? kernel.apply(vm, x, x) : kernel.apply(vm, cells[x]!, cells[x | 1]!)
    if (result !== UNUSUAL) return result
  }
  if (found?._tag !== "Pure") return vm.request(program, x)
  const argument = vm.treeAt(x)
  if (argument === undefined) return vm.overflow("memory")
  const answer = found.call(argument)
  // Nobody knows how long a call takes, so steps are no measure of it.
  if (vm.isOverdue()) heap.setLimit(0)
  const result = Either.isRight(answer) ? copyIn(heap, answer.right) : Signal.Retry
  if (result >= 0) return result
  vm.answer = answer
  return vm.request(program, x)
}
