/** Decides which parts of a program are inlined in its generated function, and which are called. */
import { forms, Op } from "../../code/forms.js"
import type { Address } from "../heap/addresses.js"
import type { Vm } from "../interpreter/vm.js"

/** A program of no more combinators than this is cheaper to inline than to call. */
const TINY = 3

/** How many combinators a program would have in generated code, counting no further than `most`. */
export const sizeOf = (vm: Vm, program: Address, most: number): number => {
  let size = 0
  for (const pending = [program]; pending.length > 0 && size <= most; size++) {
    pending.push(...partsOf(vm, pending.pop()!))
  }
  return size
}

/** The combinators that generated code leaves to the interpreter, or whose operand it calls. */
const OPAQUE: ReadonlySet<Op> = new Set([Op.Refer, Op.Guard, Op.Transfer, Op.Interact, Op.Profile])

/** The operands of a program that would be inlined with it, each as often as it would be. */
const partsOf = (vm: Vm, program: Address): Array<Address> => {
  const op = vm.opcodeOf(program)
  if (OPAQUE.has(op)) return []
  const parts = vm.operands(program, op).filter((_, index) => forms[op]!.operands[index]!.kind === "code")
  return op === Op.Fan ? [...parts, ...parts] : parts
}

/**
 * Whether to inline a program in a function that may still grow by `budget`. A branch that has rarely run is left as a
 * call, which costs nothing until the branch gets hot itself.
 */
export const shouldInline = (vm: Vm, program: Address, budget: number): boolean => {
  if (sizeOf(vm, program, TINY) <= TINY) return true
  const op = vm.opcodeOf(program)
  const isCounted = op === Op.Compose || op === Op.Couple || op === Op.Conditional
  return budget > 0 && (!isCounted || vm.heap.heat[program >> 1]! >= vm.hotAt >> 6)
}
